"""The `tfp` command: arguments in, text or JSON out."""

from tfp_core.cli.commands import main

__all__ = ["main"]
