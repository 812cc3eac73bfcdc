"""The `probity` command, and with the `spark` extra, `probity_audit.spark`."""

from probity_audit._engine import AuditError

__all__ = ["AuditError"]
