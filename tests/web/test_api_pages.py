"""The API's own page, and both pages under a prefix. Neither may log an error or leave home."""

from playwright.sync_api import expect


def test_the_docs_send_a_request_and_the_page_draws_under_a_prefix(serve, visit):
    with serve("--root-path", "/tools/phrases") as address:
        page = visit(address=f"{address}tools/phrases/")
        expect(page.locator(".phrase").first).to_be_visible()
        page.goto(f"{address}tools/phrases/docs#/questions/count")
        with page.expect_response("**/tools/phrases/v1/models/default/count") as reply:
            page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text(reply.value.json()["count"])
        page.close()
