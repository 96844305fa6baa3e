"""The least-squares problem that a fit's certificate is about, and what is said of its solution."""

from __future__ import annotations

from dataclasses import dataclass

from flint import acb, fmpq

from ...core.disc import Disc
from ...core.gaussian import Gaussian
from ...core.problem import Phase
from ...core.samples import Measurements


@dataclass(frozen=True)
class FitProblem:
    """Minimise Σ|F_c(u_j) − S_cj|²/σ_cj² over the p_k, r_ck and b_ck of

    F_c(u) = exp(iφ_c(u))·(Σ_k r_ck/(u − p_k) + Σ_{k≤degree} b_ck·(u − centre)^k).

    The variable u is x, or the principal root √(x − threshold). Without σ, each is 1.
    """

    data: Measurements
    phases: tuple[Phase, ...]
    degree: int
    """−1 if there is no polynomial."""
    centre: Gaussian
    threshold: fmpq | None = None

    def variable(self, x: Gaussian) -> acb:
        """Enclose u at a point."""
        return x.ball() if self.threshold is None else (x - Gaussian(self.threshold)).ball().sqrt()

    def position(self, root: acb) -> acb:
        """Enclose x at a value of u."""
        return root if self.threshold is None else root * root + self.threshold

    def residue_factor(self, root: acb, channel: int) -> acb:
        """Enclose what turns r_ck into the residue of F_c in x, at the pole u = root."""
        factor = self.phases[channel].factor(root)
        return factor if self.threshold is None else 2 * root * factor


@dataclass(frozen=True)
class FittedPole:
    """A pole in u and in x, and its residue in x for each channel."""

    root: Disc
    position: Disc
    residues: tuple[Disc, ...]
    sheet: int | None = None


@dataclass(frozen=True)
class FitClaims:
    """The rigorous content of a fit. Discs have no radii in float arithmetic, or if `unproved`."""

    problem: FitProblem
    arithmetic: str
    digits: int
    poles: tuple[FittedPole, ...]
    polynomials: tuple[tuple[Disc, ...], ...]
    """For each channel, the b_ck."""
    unproved: str = ""
    """Why the proof that was asked for failed."""

    def assumptions(self) -> tuple[str, ...]:
        """State what the user gave and the proofs take for granted."""
        return ()
