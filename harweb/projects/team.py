"""Joining a project, changing roles, and leaving."""

from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from harweb import mail
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.projects.models import Invitation, Member, Notification, Project
from harweb.projects.notifications import notify
from harweb.roles import Role

USED_OR_EXPIRED = "This invitation has been used or has expired. Ask an owner for a new one."


@transaction.atomic
def invite(
    project: Project, owner: User, site: str, role: str, email: str = "", days: int = 7
) -> tuple[Invitation, str]:
    """Return the invitation and its link, which is shown this once."""
    require(owner, project, Role.OWNER)
    invitation, key = Invitation.issue(
        project=project,
        role=role,
        email=email,
        invited_by=owner,
        expires_at=timezone.now() + timedelta(days=days),
    )
    url = f"{site}{reverse('invitation')}?key={key}"
    record(project, owner, f"invited someone as {role}")
    return invitation, url


def mail_invitation(invitation: Invitation, url: str) -> str:
    """Return why it was not sent, if so. It waits for the mail server: hold no transaction."""
    project = invitation.project
    text = (
        f"{invitation.invited_by} invites you to {project} as {invitation.role}. "
        f"This link works once, until {timezone.localdate(invitation.expires_at)}.\n\n{url}"
    )
    problem = mail.send(invitation.email, f"Join {project} on harweb", text)
    return problem and f"No mail went to {invitation.email}: {problem}. Pass the link on yourself."


def withdraw_invitation(invitation: Invitation, by: User) -> None:
    require(by, invitation.project_id, Role.OWNER)
    invitation.delete()


def open_invitation(key: str) -> Invitation | None:
    return Invitation.matching(key).filter(expires_at__gt=timezone.now()).first()


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    # Of two racing requests, only one deletes the row.
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise InputError(USED_OR_EXPIRED)
    project, role = invitation.project, Role(invitation.role)
    member, _ = project.members.get_or_create(user=user, defaults={"role": role})
    if member.role not in role.and_above():
        member.role = role
        member.save()
    team_page = reverse("team", args=[project.pk])
    record(project, user, f"joined as {member.role}")
    notify(project, [invitation.invited_by], f"{user} joined as {member.role}", link=team_page)


@transaction.atomic
def change_role(member: Member, role: str, by: User) -> None:
    require(by, member.project_id, Role.OWNER)
    if role != Role.OWNER:
        _step_down(member)
    member.role = role
    member.save()
    record(member.project, by, f"made {member.user} {role}")


@transaction.atomic
def remove_member(member: Member, by: User) -> None:
    """End their access. Their work names the user and not the membership, so it stays."""
    require(by, member.project_id, Role.VIEWER if by == member.user else Role.OWNER)
    _step_down(member)
    member.delete()
    Notification.objects.filter(project=member.project, user=member.user).delete()
    record(
        member.project, by, "left the project" if by == member.user else f"removed {member.user}"
    )


def _step_down(member: Member) -> None:
    owners = member.project.members.filter(role=Role.OWNER).order_by("pk").select_for_update()
    if list(owners) == [member]:
        raise ConflictError("A project needs an owner. Make someone else an owner first.")
    # Links that they made would otherwise let them back in.
    member.project.invitations.filter(invited_by=member.user).delete()
