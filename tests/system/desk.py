"""A process with an installation's own settings, which runs the functions that a test hands it."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import django
from django.apps import apps
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.db import connection
from django.utils import timezone


def _sit_down(environment, quick_hashes):
    if quick_hashes:
        # As in trapped.py. Where two processes differ, each check stores the password anew.
        PBKDF2PasswordHasher.iterations = 1
    os.environ.clear()
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="labsite.settings")
    django.setup()
    # As in a request. From 21:00 UTC the laboratory's workers are already in the next day.
    timezone.activate(apps.get_model("accounts.Laboratory")().time_zone)


def run(step, *arguments):
    try:
        return step(*arguments)
    finally:
        # The database may be restarted, or replaced, before the next step.
        connection.close()


def desk(environment, *, quick_hashes=False):
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(1, context, _sit_down, [environment, quick_hashes])
