package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import dev.holdpoint.report.CallReport;
import dev.holdpoint.runtime.Step;
import java.util.List;
import java.util.Map;

/** Earlier steps and model calls of the node that is running. A later page's step replaces an earlier one of its name. */
@SinceFormat(2)
public record StepPage(Map<String, Step> steps, List<CallReport> calls) {}
