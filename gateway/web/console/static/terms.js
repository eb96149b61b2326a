// What the traders' shorthand on the page means. It is shown under the mouse.

export const TERMS = {
  "+ Away": "The size is this exchange's. Other exchanges have this price too",
  Away: "The best price on other exchanges",
  COB: "Complex Order Book: the spreads that wait to trade",
  "COB bids": "Orders that wait in the Complex Order Book to buy this spread",
  "COB offers": "Orders that wait in the Complex Order Book to sell this spread",
  Counts: "How much of its size counts when the trade is shared",
  Improvement: "How much better than the SBBO the order traded, for one unit",
  Mark: "The model's value now",
  NBBO: "National best bid and offer: the best prices on any exchange",
  SBB: "Synthetic best bid: what selling the spread leg by leg would bring",
  SBBO: "Synthetic best bid and offer: what the spread would sell for and cost, leg by leg",
  SBO: "Synthetic best offer: what buying the spread leg by leg would cost",
  SNBBO: "The same sum as the SBBO, from each leg's best prices on any exchange",
};
