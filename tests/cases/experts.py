import evidential as ev


def russia(experts=("IMF", "HSE", "MED"), **options):
    gdp = ev.datasets.russia_gdp()
    panel = ev.ExpertPanel(gdp.loc[:2018, list(experts)], gdp["actual"])
    return panel.forecast(gdp.loc[2019, list(experts)], **options)


CASES = {
    "pair": russia,
    "three on a domain": lambda: russia(domain=(-5, 5), sources=3),
    "alone": lambda: russia(["HSE"]),
    "never wrong": lambda: ev.ExpertPanel({"<5": [1, 2, 3]}, [1, 2, 3]).forecast({"<5": 4}),
}
