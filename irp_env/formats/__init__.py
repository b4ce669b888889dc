"""The formats of instance files. `irp_env.read_instance` recognises each from its content."""
