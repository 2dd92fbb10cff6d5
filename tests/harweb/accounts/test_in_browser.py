from playwright.sync_api import expect


def test_a_user_sets_a_password_and_signs_in_with_it(page, open_as):
    page.get_by_role("link", name="Set a password").click()
    page.get_by_label("New password").fill("a long demo phrase")
    page.get_by_role("button", name="Set password").click()
    expect(page.get_by_text("Your password is set")).to_be_visible()

    stranger = open_as()
    stranger.goto("/")
    stranger.get_by_label("User name").fill("Demo-Owner")
    stranger.get_by_label("Password").fill("a long demo phrase")
    stranger.keyboard.press("Enter")
    stranger.get_by_role("button", name="New project").click()
    stranger.get_by_label("Name").fill("<b>x</b>")
    stranger.keyboard.press("Enter")
    expect(stranger.get_by_role("heading", name="No recordings yet")).to_be_visible()
    expect(stranger.get_by_role("link", name="<b>x</b>")).to_be_visible()
