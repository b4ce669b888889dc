"""File formats. `irp_env.read_instance` recognises each from its content."""
