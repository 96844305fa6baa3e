"""The options that make a command use least squares in place of interpolation."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from .fit import Background, Poles, Threshold
from .reading import Sigma


@dataclass(frozen=True)
class Method:
    """`--fit`, and the options that go with it."""

    fit: Annotated[
        bool, Option("--fit", help="Use least squares, as the fit command does: for noisy data.")
    ] = False
    sigma: Sigma = None
    poles: Poles = "auto"
    background: Background = "auto"
    threshold: Threshold = None

    @property
    def model(self) -> dict[str, Any]:
        """What is to be fitted, as the library's arguments."""
        return {"poles": self.poles, "background": self.background, "threshold": self.threshold}

    def check(self, **for_interpolation: Any) -> None:
        """Refuse the options of the method that was not chosen."""
        from ..fitting.options import check_method

        check_method(self.fit, self.model | {"sigma": self.sigma}, for_interpolation)
