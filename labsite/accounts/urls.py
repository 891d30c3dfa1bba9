from django.urls import path

from labsite.accounts.views import (
    account,
    certificates,
    customers,
    laboratory,
    logins,
    passwords,
    people,
    setup,
)

app_name = "accounts"
urlpatterns = [
    path("login/", logins.log_in, name="login"),
    path("login/code/", logins.enter_code, name="code"),
    path("logout/", logins.log_out, name="logout"),
    path("setup/<slug:token>/", setup.first_start, name="setup"),
    path("password/", passwords.forgotten, name="forgotten"),
    path("password/<int:pk>/<slug:token>/", passwords.set_password, name="set_password"),
    path("account/", account.account, name="account"),
    path("account/codes/", account.codes, name="codes"),
    path("customers/", customers.customers, name="customers"),
    path("customers/new/", customers.add, name="new_customer"),
    path("customers/<int:pk>/", customers.customer, name="customer"),
    path("customers/<int:pk>/edit/", customers.edit, name="edit_customer"),
    path("people/", people.everyone, name="people"),
    path("people/new/", people.invite, name="invite"),
    path("people/new-contact/", people.invite, {"contact": True}, name="invite_contact"),
    path("people/<int:pk>/", people.person_page, name="person"),
    path("people/<int:pk>/access/", people.access, name="access"),
    path("people/<int:pk>/deactivate/", people.deactivate, name="deactivate"),
    path("settings/", laboratory.details, name="settings"),
    path("settings/protocols/", laboratory.issue_rules, name="issue_rules"),
    path("settings/testing/", laboratory.testing_rules, name="testing_rules"),
    path("settings/seal/", certificates.seal, name="seal"),
    path("settings/seal/generate/", certificates.generate_key, name="generate_key"),
    path("settings/seal/<int:pk>.crt", certificates.seal_certificate, name="seal_certificate"),
    path("settings/certificates/", certificates.trusted, name="trusted"),
    path("settings/certificates/<int:pk>/", certificates.switch_trust, name="switch_trust"),
]
