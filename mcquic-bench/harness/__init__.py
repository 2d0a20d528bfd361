"""What the scripts of mcquic-bench and .ci share."""
