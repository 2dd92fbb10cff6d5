"""Services refuse by themselves, whatever calls them."""

import pytest
from django.core.exceptions import PermissionDenied

from harweb.comments.services import start_thread
from harweb.projects import bin as project_bin
from harweb.projects import team
from harweb.projects.services import erase_project

ACTIONS = {
    "invite": lambda trial, user: team.invite(trial.project, user, "", "owner"),
    "promote": lambda trial, user: team.change_role(user.memberships.get(), "owner", user),
    "remove": lambda trial, user: team.remove_member(trial.project.members.get(role="owner"), user),
    "bin": project_bin.move_to_bin,
    "restore": project_bin.restore,
    "erase": project_bin.erase,
    "erase the project": lambda trial, user: erase_project(trial.project, user),
    "comment": lambda trial, user: start_thread(trial, user, "Look"),
}


@pytest.mark.parametrize("action", ACTIONS)
def test_a_viewer_is_refused(action, trial, viewer):
    with pytest.raises(PermissionDenied):
        ACTIONS[action](trial, viewer)
