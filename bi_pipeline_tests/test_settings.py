import pytest

from bi_pipeline.errors import UserError
from bi_pipeline.home import Home
from bi_pipeline_tests.support import configure


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[filter]\nshaer = 0.5", 'no setting "filter.shaer". Did you mean "filter.share"?'),
        ("[filtre]\nshare = 0.5", 'Did you mean "filter"?'),
        ("share = 0.5", 'Did you mean "filter.share"?'),
        ("[filter]\nshare = 20", '"filter.share": Input should be less than'),
        ('[schedule]\ntimezone = "Brasilia"', "not a time zone"),
        ('[webhook]\nurl = "file:///etc/hosts"', '"webhook.url"'),
        ("[cluster]\nenabled = true", "needs both postgres_url and redis_url"),
        ("[filter\n", "not valid TOML"),
    ],
)
def test_a_wrong_setting_is_named_with_its_remedy(home, text, message):
    with pytest.raises(UserError, match=r"settings\.toml") as raised:
        configure(home, text)
    assert message in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
def test_settings_saved_by_notepad_are_read(home, encoding):
    mark = "\ufeff" if encoding == "utf-16-be" else ""
    text = f'{mark}# Configuração\r\n[revenue.official_estimates]\r\n"Concessões" = {{ 2024 = 1 }}\r\n'
    (home.root / "settings.toml").write_bytes(text.encode(encoding))
    assert list(Home.open(home.root).settings.revenue.official_estimates) == ["Concessões"]


def test_a_run_option_overrides_one_setting_and_keeps_the_rest(home):
    settings = configure(home, "[schedule]\nday = 9").settings.overridden({"filter.share": 0.5})
    assert (settings.filter.share, settings.schedule.day) == (0.5, 9)
