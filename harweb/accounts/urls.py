from django.contrib.auth.views import LogoutView
from django.urls import path

from harweb.accounts import api as routes
from harweb.accounts import views

pages = [
    path("sign-in/", views.SignIn.as_view(), name="sign-in"),
    path("sign-in/link/", views.sign_in_by_link, name="sign-in-link"),
    path("sign-in/forgot/", views.forgot_password, name="forgot-password"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", views.account, name="account"),
]
api = [
    path("account/", routes.Account.as_view(), name="account"),
    path("account/password/", routes.Password.as_view(), name="password"),
    path("account/tokens/", routes.Tokens.as_view(), name="tokens"),
    path("account/tokens/<int:pk>/", routes.Token.as_view(), name="token"),
]
