"""An auditor of the exchange. It reads commands, events and book feeds, and shares only their types with the core."""

from tests.audit.auditor.auditor import Auditor
from tests.audit.auditor.violations import CHECKS, Violation

__all__ = ["CHECKS", "Auditor", "Violation"]
