"""The classes of rubrics. Trails refer to classes, so that one rule serves every source."""

from bi_pipeline.translation import N_

INCOME_CLASSES = {
    "basic_pay": "Salary, retirement pay or pension.",
    "subsidio": "Pay in a single sum, which excludes most other items.",
    "personal_advantage": "Seniority and other advantages that belong to the person.",
    "bonus": "A regular gratification, such as for performance or qualification.",
    "position": "Pay for a função or a commissioned post.",
    "overtime": "Overtime and night work.",
    "unhealthy_allowance": "Adicional de insalubridade.",
    "danger_allowance": "Adicional de periculosidade.",
    "thirteenth": "The 13th salary.",
    "thirteenth_advance": "An advance on the 13th salary; as a deduction, its return.",
    "holiday": "The holiday third and holiday advances.",
    "abono": "Abono de permanência.",
    "meal": "The meal allowance.",
    "transport": "The transport allowance.",
    "childcare": "The pre-school allowance.",
    "indemnity": "Any other indemnity, or several that the source does not tell apart.",
    "back_pay": "Pay for earlier months.",
    "occasional": "Occasional pay that the source does not break down.",
    "other_agency_pay": "Pay from the person's home agency.",
    "seniority_parcel": "Judges' and prosecutors' PVTAC, paid over the subsídio and the ceiling.",
    "scholarship": "A bolsa, which is not a wage.",
    "special_benefit": "The benefício especial of a retiree who moved to the complementary scheme.",
    "invalidity_allowance": "The auxílio-invalidez of a military retiree.",
}

DEDUCTION_CLASSES = {
    "ceiling_cut": "The cut that brings pay down to the ceiling.",
    "thirteenth_ceiling_cut": "The same cut, on the 13th salary.",
    "pss": "The pension contribution, to the PSS or the general scheme.",
    "irrf": "Income tax withheld.",
    "loan": "A payroll loan or other optional consignment.",
    "alimony": "Court-ordered maintenance.",
    "absence": "Pay withheld for absence.",
    "restitution": "Repayment of what was overpaid.",
    "benefit_cut": "The reducer of a pension or retirement, under EC 41 or EC 103.",
    "other_deduction": "Any other deduction.",
}

UNKNOWN = "unknown"

CLASSES = INCOME_CLASSES | DEDUCTION_CLASSES

CLASS_LABELS = {
    "basic_pay": N_("basic pay"),
    "subsidio": N_("subsídio"),
    "personal_advantage": N_("personal advantages"),
    "bonus": N_("bonuses"),
    "position": N_("pay for a função"),
    "overtime": N_("overtime"),
    "unhealthy_allowance": N_("allowance for unhealthy work"),
    "danger_allowance": N_("allowance for dangerous work"),
    "thirteenth": N_("13th salary"),
    "thirteenth_advance": N_("advance on the 13th salary"),
    "holiday": N_("holiday pay"),
    "abono": N_("abono de permanência"),
    "meal": N_("meal allowance"),
    "transport": N_("transport allowance"),
    "childcare": N_("pre-school allowance"),
    "indemnity": N_("indemnities"),
    "back_pay": N_("back pay"),
    "occasional": N_("occasional pay"),
    "other_agency_pay": N_("pay from the home agency"),
    "seniority_parcel": N_("seniority parcel"),
    "scholarship": N_("scholarship"),
    "special_benefit": N_("benefício especial"),
    "invalidity_allowance": N_("invalidity allowance"),
    "ceiling_cut": N_("ceiling cut"),
    "thirteenth_ceiling_cut": N_("ceiling cut on the 13th salary"),
    "pss": N_("pension contribution"),
    "irrf": N_("income tax"),
    "loan": N_("loans"),
    "alimony": N_("alimony"),
    "absence": N_("absences"),
    "restitution": N_("restitution"),
    "benefit_cut": N_("reducer of a benefit"),
    "other_deduction": N_("other deductions"),
}
"""What reasons and reports call each class."""
