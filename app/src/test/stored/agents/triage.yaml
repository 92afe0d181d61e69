name: triage
instructions: Keep the tracker tidy.
tools:
  - {type: mcp, server_label: tracker, server_url: "${TRACKER_URL}", require_approval: {never: [get_issue]}}
