"""What may follow a dot in an expression: what the manual documents, and nothing of the protocol for models.

A test holds this table against the manual, in both directions.
"""

import inspect

from levysym.calculus.listing import constructor_arguments
from levysym.calculus.node import Input
from levysym.derivation import Derivation
from levysym.distributions.base import Distribution
from levysym.models.model import Model
from levysym.processes.base import LevyProcess

DOCUMENTED: dict[type, str] = {
    Input: "conditions",
    LevyProcess: "exponent right_inverse W W_prime Z tilted levy_tail from_exponent",
    Distribution: "lst cdf sf pdf atom mean var moment ppf",
    Model: """
        stationary transient derivation loss_rate
        joint_lst joint_pdf start_transform tree mean_first_passage exit_position resolvent two_sided_exit
        loss_probability cycle_moment time_average_variance local_time_rate
        stage_probability mean_stage_time mean_cycle_time mean_regulator switch_position
        join_probability after_correction tail_asymptote supremum kernel potential_density
        exit creeping penalty regulator reward mean_time
    """,
    Derivation: "latex",
}
# Of the results that are neither formulas nor laws: trees, their terms, and resolvents.
OF_OTHER_RESULTS = "sum collected tikz  label sign path indices coefficient basis expr  density cumulative mass"


def is_documented(owner: object, name: str) -> bool:
    """Whether users are given this member of the object. The arguments of its constructor count."""
    if inspect.isclass(owner):
        return issubclass(owner, LevyProcess) and name == "from_exponent"
    tables = [names for kind, names in DOCUMENTED.items() if isinstance(owner, kind)]
    if not tables and type(owner).__module__.startswith("levysym."):
        tables = [OF_OTHER_RESULTS]
    is_listed = any(name in names.split() for names in tables)
    return (is_listed or name in constructor_arguments(type(owner))) and hasattr(owner, name)
