from typing import Any

from django.conf import settings
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from harweb.projects import team
from harweb.projects.api.base import InProject, OfOne
from harweb.projects.models import Invitation, Member
from harweb.roles import Role
from harweb.web.requests import validated


class MemberSerializer(serializers.ModelSerializer[Member]):
    username = serializers.CharField(source="user.username", read_only=True)
    full_name = serializers.CharField(source="user.full_name", read_only=True)

    class Meta:
        model = Member
        fields = ["id", "username", "full_name", "role"]


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    days = serializers.IntegerField(min_value=1, max_value=90, default=7, write_only=True)

    class Meta:
        model = Invitation
        fields = ["id", "role", "email", "days", "expires_at"]
        read_only_fields = ["expires_at"]


class InvitationLinkSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    url = serializers.CharField(help_text="Shown this once. It works once.")
    mailed_to = serializers.CharField(help_text="Empty unless the mail server took the mail.")
    mail_problem = serializers.CharField(help_text="Why it did not. The link works all the same.")


class Members(InProject, generics.ListAPIView[Member]):
    queryset = Member.objects.select_related("user")
    serializer_class = MemberSerializer


class OneMember(OfOne, generics.UpdateAPIView[Member]):
    queryset = Member.objects.all()
    serializer_class = MemberSerializer

    @property
    def role_needed(self) -> Role:
        return Role.VIEWER if self.request.method == "DELETE" else Role.OWNER

    def perform_update(self, serializer: Any) -> None:
        if role := serializer.validated_data.get("role"):
            team.change_role(serializer.instance, role, self.user)

    def delete(self, request: Request, pk: int) -> Response:
        """Remove a member, or leave. Their work stays, under their name."""
        team.remove_member(self.get_object(), self.user)
        return Response(status=204)


class Invitations(InProject, generics.ListAPIView[Invitation]):
    queryset = Invitation.objects.all()
    serializer_class = InvitationSerializer
    role_to_read = role_to_change = Role.OWNER

    @extend_schema(responses={201: InvitationLinkSerializer})
    def post(self, request: Request, pk: int) -> Response:
        site = settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")
        asked = validated(InvitationSerializer, request.data)
        invitation, url = team.invite(self.project, self.user, site, **asked)
        problem = team.mail_invitation(invitation, url) if invitation.email else ""
        mail = {"mailed_to": "" if problem else invitation.email, "mail_problem": problem}
        return Response({"id": invitation.pk, "url": url, **mail}, status=201)


class OneInvitation(OfOne, generics.DestroyAPIView[Invitation]):
    """Withdraw an invitation."""

    queryset = Invitation.objects.all()
    serializer_class = InvitationSerializer
    role_to_change = Role.OWNER

    def perform_destroy(self, instance: Invitation) -> None:
        team.withdraw_invitation(instance, self.user)
