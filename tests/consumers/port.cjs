// Written from the three products' documentation pages alone.
"use strict";

const SCHEDULE_LETTER = { Constant: "C", Accreting: "I", Amortizing: "D", Custom: "Y" };
const DELIVERY_LETTER = { CASH: "C", PHYS: "P" };
const DELIVERY_NAME = { CASH: "Cash", PHYS: "Physical" };
const DAYS_IN = { DAYS: 1, WEEK: 7, MNTH: 30, YEAR: 365 };

// Terms are converted first, because the order of two legs depends on the converted terms.
function makeLeg(rate, value, unit) {
  if (unit === "DAYS" && value % 7 === 0) return { rate, value: value / 7, unit: "WEEK" };
  if (unit === "MNTH" && value % 12 === 0) return { rate, value: value / 12, unit: "YEAR" };
  return { rate, value, unit };
}

const firstLeg = (given) => makeLeg(given.UnderlierID, given.ReferenceRateTermValue, given.ReferenceRateTermUnit);
const days = (leg) => leg.value * DAYS_IN[leg.unit];
// Strict comparisons, so that equal terms stay as given.
const comesBefore = (a, b) => (a.rate === b.rate ? days(a) < days(b) : a.rate < b.rate);
const refuse = (attribute) => ({ refused: [`Attributes.${attribute}`] });

const legAttributes = (leg, prefix = "") => ({
  [`${prefix}ReferenceRate`]: leg.rate,
  [`${prefix}ReferenceRateTermValue`]: leg.value,
  [`${prefix}ReferenceRateTermUnit`]: leg.unit,
});

function answer(request, { cfiStart, assetType, crossCurrency, shortName, underlierName, attributes }) {
  const { NotionalSchedule, DeliveryType } = request.Attributes;
  const cfiEnd = SCHEDULE_LETTER[NotionalSchedule] + (crossCurrency ? "C" : "S") + DELIVERY_LETTER[DeliveryType];
  const result = {
    TemplateVersion: "1",
    Header: { ...request.Header },
    Derived: {
      ClassificationType: cfiStart + cfiEnd,
      ShortName: shortName,
      UnderlierName: underlierName,
      UnderlyingAssetType: assetType,
      SingleorMultiCurrency: crossCurrency ? "Cross Currency" : "Single Currency",
      CFIDeliveryType: DELIVERY_NAME[DeliveryType],
    },
    Attributes: { ...attributes, NotionalSchedule, DeliveryType },
  };
  // The pages mark only the 2021 code and the CFI array as inferred or unknown; neither is given here.
  return { result, inferred: [], not_derived: [] };
}

function fixedFloat(given, isIn) {
  if (!isIn("FpmlRatesReferenceRate", given.UnderlierID)) return refuse("UnderlierID");
  return {
    cfiStart: "SRC", assetType: "Fixed - Floating", crossCurrency: false,
    shortName: `NA/Swap Fxd Flt ${given.NotionalCurrency}`,
    underlierName: given.UnderlierID,
    attributes: { NotionalCurrency: given.NotionalCurrency, ...legAttributes(firstLeg(given)) },
  };
}

function inflationBasis(given, isIn) {
  if (!isIn("FpmlRatesInflationRate", given.UnderlierID)) return refuse("UnderlierID");
  // The other leg's two forms have the same keys, so only the code set tells them apart.
  const otherRate = given.OtherLegUnderlierType.OtherLegUnderlierID;
  const bothInflation = isIn("FpmlRatesInflationRate", otherRate);
  if (!bothInflation && !isIn("FpmlRatesReferenceRate", otherRate)) {
    return refuse("OtherLegUnderlierType.OtherLegUnderlierID");
  }
  let first = firstLeg(given);
  let other = makeLeg(otherRate, given.OtherLegReferenceRateTermValue, given.OtherLegReferenceRateTermUnit);
  if (bothInflation && comesBefore(other, first)) [first, other] = [other, first];
  return {
    cfiStart: "SRG", assetType: "Inflation Rate Index", crossCurrency: false,
    shortName: `NA/Swap Infl Idx ${bothInflation ? "" : "Flt "}${given.NotionalCurrency}`,
    underlierName: `${first.rate} vs ${other.rate}`,
    attributes: { NotionalCurrency: given.NotionalCurrency, ...legAttributes(first), ...legAttributes(other, "OtherLeg") },
  };
}

function nonDeliverable(given, isIn) {
  if (!isIn("ISOCurrencyCode", given.OtherNotionalCurrency)) return refuse("OtherNotionalCurrency");
  if (!isIn("FpmlRatesReferenceRate", given.UnderlierID)) return refuse("UnderlierID");
  if (given.NotionalCurrency === given.OtherNotionalCurrency) return refuse("OtherNotionalCurrency");
  const [first, other] = [given.NotionalCurrency, given.OtherNotionalCurrency].sort();
  return {
    cfiStart: "SRC", assetType: "Fixed - Floating", crossCurrency: true,
    shortName: `NA/Swap Fxd Flt ${given.DeliveryType === "CASH" ? "Cs " : ""}${first} ${other}`,
    underlierName: given.UnderlierID,
    attributes: { NotionalCurrency: first, OtherNotionalCurrency: other, ...legAttributes(firstLeg(given)) },
  };
}

const RULES = { Fixed_Float: fixedFloat, Inflation_Basis: inflationBasis, Cross_Currency_Fixed_Float_NDS: nonDeliverable };

function makeDerive(codeSet) {
  // Code sets are checked here, since the pages do not say that a JSON Schema covers them.
  const isIn = (name, value) => codeSet(name).includes(value);
  return function derive(request) {
    if (!isIn("ISOCurrencyCode", request.Attributes.NotionalCurrency)) return refuse("NotionalCurrency");
    const product = RULES[request.Header.UseCase](request.Attributes, isIn);
    return product.refused ? product : answer(request, product);
  };
}

module.exports = { makeDerive };
