import time
from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.utils.decorators import method_decorator
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_GET, require_http_methods

from harweb.accounts import services, throttle
from harweb.accounts.models import User

_LINK_USED_AT = "link_used_at"
_LINK_PROVES_FOR_S = 15 * 60


def came_by_link(request: HttpRequest) -> bool:
    return time.time() - request.session.get(_LINK_USED_AT, 0) < _LINK_PROVES_FOR_S


@method_decorator(require_http_methods(["GET", "HEAD", "POST"]), name="dispatch")
class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    redirect_authenticated_user = True

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        name = User.normalize_username(request.POST.get("username", ""))
        if throttle.is_blocked(request, name):
            return render(request, self.template_name, {"problem": throttle.TOO_MANY}, status=429)
        response = super().post(request, *args, **kwargs)
        if not request.user.is_authenticated:
            throttle.count_attempt(request, name)
        return response


@login_not_required
@require_GET
def sign_in_by_link(request: HttpRequest) -> HttpResponse:
    if user := services.redeem_link(request.GET.get("key", "")):
        login(request, user)
        request.session[_LINK_USED_AT] = time.time()
        if url_has_allowed_host_and_scheme(wanted := request.GET.get("next", ""), None):
            return HttpResponseRedirect(wanted)
        # Someone who has a password and still needed a link has forgotten it.
        return redirect("account" if user.has_usable_password() else "home")
    if request.user.is_authenticated:
        return redirect("home")
    problem = "This link has been used or has expired. `harweb user NAME` prints a new one."
    return render(request, SignIn.template_name, {"problem": problem}, status=403)


@login_not_required
@require_http_methods(["GET", "POST"])
def forgot_password(request: HttpRequest) -> HttpResponse:
    email = request.POST.get("email", "").strip().replace("\0", "")
    # Counted apart from sign-ins, since a user name that is locked out may be this very address.
    name = f"reset {email}"
    if email and settings.SENDS_EMAIL and not throttle.is_blocked(request, name):
        throttle.count_attempt(request, name)
        services.mail_reset_link(email)
    context = {"sends_email": settings.SENDS_EMAIL, "asked": bool(email)}
    return render(request, "accounts/forgot.html", context)


@require_GET
def account(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/account.html", {"came_by_link": came_by_link(request)})
