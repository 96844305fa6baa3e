# The public names. `__init__.py` reads this list, and imports each name on first use.
from .core.disc import Disc as Disc
from .core.errors import ExactPadeError as ExactPadeError
from .core.errors import ExactPadeWarning as ExactPadeWarning
from .core.errors import HypothesisError as HypothesisError
from .core.errors import InputError as InputError
from .core.errors import LimitError as LimitError
from .core.errors import NotProvedError as NotProvedError
from .core.samples import Samples as Samples
from .enclosing.enclose import enclose as enclose
from .enclosing.proposal import propose_hypotheses as propose_hypotheses
from .fitting.fit import fit as fit
from .interpolation.certify import certify as certify
from .interpolation.pade import pade as pade
from .interpolation.reconstruct import reconstruct as reconstruct
from .interpolation.reconstruction import Reconstruction as Reconstruction
from .oracle.check import check as check
from .oracle.precision import precision_study as precision_study
from .reading.formats.out_pade import read_out_pade as read_out_pade
from .reading.reader import read_measurements as read_measurements
from .reading.reader import read_table as read_table
from .results.approximant import Pole as Pole
from .saved.load import load as load
from .saved.verify import verify as verify
from .scattering.cross_section import cross_section as cross_section
from .scattering.cross_section import lifetimes as lifetimes
from .scattering.sweep import sweep as sweep
from .scattering.sweep import sweep_table as sweep_table

__version__: str
