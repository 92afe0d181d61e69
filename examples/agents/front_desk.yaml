# Try it: HOLDPOINT_AGENTS_DIR=examples/agents ./holdpoint serve
name: front_desk
description: Sends problems to support, and code to review
instructions: |
  You are the front desk of {{company}}. Hand a report of a problem to support_agent, and a piece of code to
  code_review. Pass on the user's own words. If it is neither, say what the two can do.
structured_inputs:
  company: {default_value: a software company}
tools:
  - {type: agent, name: support_agent}
  - {type: agent, name: code_review}
