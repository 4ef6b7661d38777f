"""Display labels for the codes in the revenue tables."""

from bi_pipeline.translation import Translator


def flag_labels(_: Translator) -> dict[str, str]:
    return {
        "outside_interval": _("Outside the interval"),
        "sustained_shortfall": _("Sustained shortfall"),
        "partial_month": _("Month may be incomplete"),
        "wide_interval": _("Hard to forecast"),
    }


def outlook_labels(_: Translator) -> dict[str, str]:
    return {"below": _("Below"), "in_line": _("In line"), "above": _("Above")}


def metric_labels(_: Translator) -> dict[str, str]:
    return {
        "mae": "MAE",
        "mare": "MARE",
        "rmse": "RMSE",
        "nrmse": "NRMSE",
        "mse": "MSE",
        "nmse": "NMSE",
        "r": "r",
        "d": "d",
        "e": "e",
        "annual_error": _("Annual error"),
    }


def bimester_labels(_: Translator) -> list[str]:
    return [_("Jan–Feb"), _("Mar–Apr"), _("May–Jun"), _("Jul–Aug"), _("Sep–Oct"), _("Nov–Dec")]
