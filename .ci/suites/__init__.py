"""The scenarios that .ci/scenarios and .ci/compat run between the hosts of the testbed."""
