"""The `exactpade` command."""

from .failures import guarded


def main() -> None:
    """Run the command line."""
    with guarded():
        from .commands import app

        app(prog_name="exactpade")
