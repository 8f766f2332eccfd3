/** The years that the map and the lists are limited to: two sliders under a histogram. */
class Period {
  /** Called after each change. */
  onchange = () => {};
  isLimited = false;

  constructor() {
    const counts = new Map();
    for (const i of everyArticle.filter((i) => isPlaced(i) && yearOf(i) !== undefined)) {
      counts.set(yearOf(i), (counts.get(yearOf(i)) ?? 0) + 1);
    }
    // Only years with articles get a bar, so that a mistyped one cannot squeeze the rest.
    this.years = [...counts.keys()].sort((a, b) => a - b);
    byId("period").hidden = this.years.length < 2;
    const most = Math.max(...counts.values());
    this.bars = this.years.map((year) => {
      const bar = element("i", "");
      bar.style.height = `${(100 * counts.get(year)) / most}%`;
      bar.title = `${year}: ${counted(counts.get(year), "article")}`;
      return bar;
    });
    byId("period-bars").append(...this.bars);
    this.sliders = [byId("period-from"), byId("period-to")];
    for (const slider of this.sliders) {
      slider.max = this.years.length - 1;
      slider.oninput = () => this.update();
    }
    this.reset();
  }

  reset() {
    [this.sliders[0].value, this.sliders[1].value] = [0, this.years.length - 1];
    this.update();
  }

  /** The sliders may pass one another, so that neither gets stuck under the other. */
  update() {
    const [first, last] = this.sliders.map((x) => Number(x.value)).sort((a, b) => a - b);
    [this.from, this.to] = [this.years[first], this.years[last]];
    this.isLimited = last - first < this.years.length - 1;
    this.bars.forEach((bar, n) => bar.classList.toggle("out", n < first || n > last));
    for (const slider of this.sliders) slider.ariaValueText = this.years[slider.value];
    this.text = first === last ? `${this.from}` : `${this.from}–${this.to}`;
    byId("period-text").textContent = this.text;
    this.onchange();
  }

  /** Whether an article is of the chosen years. One without a year is only while all are chosen. */
  holds(i) {
    return !this.isLimited || (yearOf(i) >= this.from && yearOf(i) <= this.to);
  }
}

const period = new Period();
