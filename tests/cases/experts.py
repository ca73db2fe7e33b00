import evidential as ev

GDP = ev.datasets.russia_gdp()


def russia(experts=("IMF", "HSE", "MED"), **options):
    panel = ev.ExpertPanel(GDP.loc[:2018, list(experts)], GDP["actual"])
    return panel.forecast(GDP.loc[2019, list(experts)], **options)


CASES = {
    "pair": russia,
    "three on a domain": lambda: russia(domain=(-5, 5), sources=3),
    "consensus": lambda: ev.ExpertPanel(GDP[["IMF", "HSE"]], GDP["actual"]).consensus([1, 2]),
    "alone": lambda: russia(["HSE"]),
    "never wrong": lambda: ev.ExpertPanel({"<5": [1, 2, 3]}, [1, 2, 3]).forecast({"<5": 4}),
}
