"""The statuses with which the command ends, apart from 0 for success."""

AGENT_CRASHED = 1
USER_ERROR = 2
