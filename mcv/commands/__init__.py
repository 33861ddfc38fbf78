"""The subcommands of `mcv`. Each module has `add_arguments` and `run`."""
