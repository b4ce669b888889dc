"""Fixed sets of generated instances and demand seeds, on which papers can be compared."""

from .catalogue import SUITES
from .specs import SUITE_SPEC_NAME, is_suite, member_named, suite_members
from .suite import SPLITS, Split, Suite, SuiteMember

__all__ = [
    "SPLITS",
    "SUITES",
    "SUITE_SPEC_NAME",
    "Split",
    "Suite",
    "SuiteMember",
    "is_suite",
    "member_named",
    "suite_members",
]
