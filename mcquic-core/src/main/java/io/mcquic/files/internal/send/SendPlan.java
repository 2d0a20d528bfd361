package io.mcquic.files.internal.send;

import java.time.Duration;

/** When a sender starts and ends. The public {@code FileSender.Builder} describes the values. */
public record SendPlan(int waitFor, Duration patience, boolean serve) {}
