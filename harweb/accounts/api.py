from django.contrib.auth import update_session_auth_hash
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from harweb.accounts import services
from harweb.accounts.models import ApiToken, User
from harweb.accounts.views import came_by_link
from harweb.web.requests import user_of, validated


class AccountSerializer(serializers.ModelSerializer[User]):
    class Meta:
        model = User
        fields = ["id", "username", "full_name", "email", "is_admin"]
        read_only_fields = ["username", "is_admin"]


class PasswordSerializer(serializers.Serializer[None]):
    current = serializers.CharField(default="", allow_blank=True, trim_whitespace=False)
    new = serializers.CharField(max_length=200, trim_whitespace=False)


class TokenSerializer(serializers.ModelSerializer[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ["id", "name", "created_at", "last_used_at"]
        read_only_fields = ["last_used_at"]


class NewTokenSerializer(serializers.Serializer[None]):
    id = serializers.IntegerField()
    key = serializers.CharField(help_text="Shown this once; only its hash is kept.")


class Account(generics.RetrieveUpdateAPIView[User]):
    """Your own account."""

    serializer_class = AccountSerializer
    http_method_names = ["get", "patch"]

    def get_object(self) -> User:
        return user_of(self.request)


class Password(APIView):
    @extend_schema(request=PasswordSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Change your password, which ends your other sessions."""
        given, user = validated(PasswordSerializer, request.data), user_of(request)
        services.change_password(user, given["new"], given["current"], came_by_link(request))
        if request.auth is None:
            update_session_auth_hash(request, user)
        return Response(status=204)


class _OwnTokens(generics.GenericAPIView[ApiToken]):
    serializer_class = TokenSerializer
    queryset = ApiToken.objects.none()

    def get_queryset(self) -> QuerySet[ApiToken]:
        return user_of(self.request).tokens.all()


class Tokens(_OwnTokens, generics.ListAPIView[ApiToken]):
    """Your API tokens."""

    @extend_schema(responses={201: NewTokenSerializer})
    def post(self, request: Request) -> Response:
        token, key = ApiToken.issue(
            user=user_of(request), **validated(TokenSerializer, request.data)
        )
        return Response({"id": token.pk, "key": key}, status=201)


class Token(_OwnTokens, generics.DestroyAPIView[ApiToken]):
    """Revoke a token."""
