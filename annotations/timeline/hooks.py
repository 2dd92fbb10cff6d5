from annotations import timeline_extensions
from annotations.timeline_extensions import Extension, Page
from harweb.comments.page import threads_config
from harweb.web.requests import user_of


def comments(page: Page) -> Extension:
    config = threads_config(user_of(page.request), page.trial)
    return Extension("comments/on-timeline.js", config)


timeline_extensions.register(comments, order=30)
