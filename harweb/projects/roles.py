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
