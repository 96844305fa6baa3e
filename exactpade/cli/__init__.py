"""The `exactpade` command."""


def main() -> None:
    """Run the command line."""
    from .commands import app

    app(prog_name="exactpade")
