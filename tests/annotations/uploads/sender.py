"""Takes an upload through the API as the page does."""

from tests.factories import run_jobs


class Sender:
    def __init__(self, client, project):
        self.client, self.project = client, project

    def announce(self, files, **more):
        listed = [{"path": path, "size": len(content)} for path, content in files.items()]
        address = f"/api/v1/projects/{self.project.pk}/uploads/"
        response = self.client.post(address, {"files": listed, **more})
        self.url = f"/api/v1/uploads/{response.data.get('id')}/"
        return response

    def put(self, number, offset, content):
        address = f"{self.url}files/{number}/?offset={offset}"
        return self.client.put(address, content, content_type="application/octet-stream")

    def after(self, response):
        assert response.status_code < 300, response.data
        run_jobs()
        return self.client.get(self.url).data

    def send(self, files, **more):
        self.announce(files, **more)
        for number, content in enumerate(files.values()):
            self.put(number, 0, content)
        return self.after(self.client.post(f"{self.url}read/"))

    def correct(self, item, **changes):
        body = {"items": [item["id"]], "changes": changes}
        return self.after(self.client.patch(f"{self.url}items/", body))

    def store(self, **body):
        return self.after(self.client.post(f"{self.url}store/", body))

    def outline(self):
        return self.client.get(f"{self.url}outline/").data

    def follow(self, recipe):
        return self.after(self.client.put(f"{self.url}recipe/", {"recipe": recipe}))


def statuses(upload):
    return [item["status"] for item in upload["items"]]
