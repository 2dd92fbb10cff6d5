import pytest

from tests.annotations.uploads.sender import Sender


@pytest.fixture
def sender(as_owner, project):
    return Sender(as_owner, project)
