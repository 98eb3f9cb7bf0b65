"""Self-contained HTML reports: a verdict for the carer at the top, and the evidence for a clinician below."""

from calibration.report.calibration_page import write_calibration_report
from calibration.report.learning_page import write_learning_report
from calibration.report.typing_page import write_typing_report

__all__ = ["write_calibration_report", "write_learning_report", "write_typing_report"]
