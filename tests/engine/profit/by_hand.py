"""A slow second implementation of the profit test, which shares no arithmetic with the engine."""


def _at(values, year):
    return 0.0 if values is None else values[min(year, len(values) - 1)]


def _steps(p, growth, interest):
    m, term = p.steps_per_year, p.term
    payments = 1 if p.premium_frequency == "single" else p.premium_frequency
    premium_term = 1 if p.premium_frequency == "single" else p.premium_term or term
    guaranteed = p.death_guarantee or p.maturity_guarantee or p.maturity_guarantee_amount
    no_lapse = (term if guaranteed else 0) if p.no_lapse_years is None else p.no_lapse_years
    table = p.mortality.rates(p.age, p.sex, term)

    def per_step(annual):
        return 1 - (1 - min(annual, 1)) ** (1 / m)

    def on_death(fund, base, year):
        sum_assured, part = _at(p.sum_assured, year), p.fund_multiple_on_death * fund
        form = sum_assured + part if "plus" in p.death_benefit else max(sum_assured, part)
        return max(form, p.death_guarantee * base)

    fund = base = arrears = 0.0
    for t in range(m * term):
        y, last, year_end = t // m, t == m * term - 1, t % m == m - 1
        pays = t % (m // payments) == 0
        premium = _at(p.premium, y) / payments if pays and y < premium_term else 0
        top_up = _at(p.top_up, y) / payments if pays else 0
        credited = premium * _at(p.allocation, y) + top_up * _at(p.top_up_allocation, y)
        credited *= 1 - p.bid_offer_spread
        a, base = fund + credited, base + premium + top_up
        fee, charge = _at(p.policy_fee, y) / m, _at(p.management_charge, y) / m
        b = max(a - fee, 0)
        at_risk = max(on_death(b, base, y) - b, 0)
        due = fee + _at(p.cost_of_insurance, y) * per_step(table[y]) * at_risk
        due += charge * b if p.management_charge_timing == "start" else 0
        collected = min(due + arrears, a)
        arrears = due + arrears - collected if p.unpaid_charges == "carried forward" else 0
        inflation = (1 + p.expense_inflation) ** (t / m)
        outgo = premium * _at(p.commission, y) + top_up * _at(p.top_up_commission, y)
        outgo += (premium + top_up) * _at(p.premium_expense, y)
        outgo += (_at(p.renewal_expense, y) * inflation + _at(p.fund_expense, y) * b) / m
        grown = (a - collected) * (1 + _at(growth, y)) ** (1 / m)
        end_charge = charge * grown if p.management_charge_timing == "end" else 0
        fund = grown - end_charge
        base *= (1 + p.guarantee_growth) ** (1 / m)
        q = per_step(_at(p.mortality_multiple, y) * table[y])
        factor = 1 + p.dynamic_lapse * (fund / base - 1)
        factor = min(max(factor, p.dynamic_lapse_floor), p.dynamic_lapse_cap)
        w = 0 if last else min(per_step(_at(p.lapse, y)) * factor, 1)
        deaths, surrenders, stay = q, (1 - q) * w, (1 - q) * (1 - w)
        if due > a and y >= no_lapse:
            deaths = surrenders = stay = 0
        bonus = _at(p.loyalty_bonus, y) * fund if year_end else 0
        floor = max(p.maturity_guarantee * base, p.maturity_guarantee_amount) if last else 0
        accumulation = (1 + _at(interest, y)) ** (1 / m)
        cash = (premium + top_up - credited + collected - outgo) * accumulation + end_charge
        cash -= deaths * (on_death(fund, base, y) - fund + p.death_expense * inflation)
        cash += surrenders * (_at(p.surrender_charge, y) * fund - p.surrender_expense * inflation)
        cash -= stay * (bonus + max(floor - fund - bonus, 0))
        kept = 1 - _at(p.withdrawal, y) if year_end and not last else 1
        fund, base = (fund + bonus) * kept, base * kept
        yield cash, stay, accumulation, premium + top_up, fund


def by_hand(p):
    """The NPV, the EPV of premiums, and each step's in force, fund, reserve and profit."""
    reserves = [0.0] * (p.steps + 1)
    if p.reserve == "zeroise":
        basis = list(_steps(p, p.reserve_growth or p.fund_growth, p.reserve_interest or p.interest))
        for t in range(p.steps, 1, -1):
            cash, stay, accumulation, *_ = basis[t - 1]
            reserves[t - 1] = max(0, (stay * reserves[t] - cash) / accumulation)
    npv = -p.initial_expense - p.initial_expense_rate * p.premium[0]
    rows, epv, in_force, discount = [(1, 0, 0, npv)], 0, 1, 1
    for t, (cash, stay, accumulation, paid, fund) in enumerate(
        _steps(p, p.fund_growth, p.interest)
    ):
        profit = cash + reserves[t] * accumulation - stay * reserves[t + 1]
        epv += in_force * paid * discount
        discount /= (1 + _at(p.risk_discount_rate, t // p.steps_per_year)) ** (1 / p.steps_per_year)
        npv += in_force * profit * discount
        rows.append((in_force, fund, reserves[t + 1], profit))
        in_force *= stay
    return npv, epv, rows
