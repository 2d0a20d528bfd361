/**
 * The statistics of servers, clients and forwarders as metrics: for Micrometer by {@link
 * io.mcquic.metrics.McquicMetrics}, and without it by {@link io.mcquic.metrics.PrometheusText}.
 */
@NullMarked
package io.mcquic.metrics;

import org.jspecify.annotations.NullMarked;
