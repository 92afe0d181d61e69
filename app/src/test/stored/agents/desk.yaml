name: desk
instructions: Pass each request on.
tools:
  - {type: agent, name: clerk}
  - {type: agent, name: support_agent}
