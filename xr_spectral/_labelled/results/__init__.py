"""The attributes of results, and what can be done with a finished one."""
