from django.db import models


class Role(models.TextChoices):
    """Each role may do all that the ones before it may."""

    VIEWER = "viewer"
    ANNOTATOR = "annotator"
    REVIEWER = "reviewer"
    OWNER = "owner"

    def and_above(self) -> list["Role"]:
        roles = list(Role)
        return roles[roles.index(self) :]


DUTIES = {
    Role.VIEWER: "Sees and exports everything, and changes nothing.",
    Role.ANNOTATOR: "Also labels, aligns streams, comments and gives verdicts.",
    Role.REVIEWER: "Also uploads, edits activities, assigns, approves, runs and signs off.",
    Role.OWNER: "Also invites and removes people, and erases for good.",
}
