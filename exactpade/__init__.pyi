# The public names. `__init__.py` reads this list, and imports each name on first use.
from .core.disc import Disc as Disc
from .core.errors import ExactPadeError as ExactPadeError
from .core.errors import ExactPadeWarning as ExactPadeWarning
from .core.errors import HypothesisError as HypothesisError
from .core.errors import InputError as InputError
from .core.errors import LimitError as LimitError
from .core.errors import NotProvedError as NotProvedError
from .core.samples import Samples as Samples
from .formats.out_pade import read_out_pade as read_out_pade
from .formats.reader import read_measurements as read_measurements
from .formats.reader import read_table as read_table
from .reconstruction import reconstruct as reconstruct
from .result import Reconstruction as Reconstruction
from .surface import Pole as Pole
from .workflows.certify import certify as certify
from .workflows.check import check as check
from .workflows.cross_section import cross_section as cross_section
from .workflows.cross_section import lifetimes as lifetimes
from .workflows.enclose import enclose as enclose
from .workflows.enclose_proposal import propose_hypotheses as propose_hypotheses
from .workflows.fit import fit as fit
from .workflows.load import load as load
from .workflows.pade import pade as pade
from .workflows.precision import precision_study as precision_study
from .workflows.sweep import sweep as sweep
from .workflows.sweep import sweep_table as sweep_table
from .workflows.verify import verify as verify

__version__: str
