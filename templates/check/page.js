// The page: boxes to type in, verdicts beside them, and saving.

// With more blanks than this, a phone needs a moment, so the check waits for a pause in the typing.
const MOST_BLANKS_CHECKED_AT_ONCE = 3000;
const PAUSE_MS = 250;
const MOST_NAMED = 4;

function element(id) {
  return document.getElementById(id);
}

function make(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function parse(blank, text) {
  const plain = text.trim().replace(/[−–]/g, "-").replace(",", ".");
  if (blank.unit === "dms") {
    const parts = /^([+-]?)(\d+)[-°: ]+([0-5]?\d)[-'′: ]+([0-5]?\d(?:\.\d+)?)["″]?$/.exec(plain);
    if (!parts) return NaN;
    const [, sign, degrees, minutes, seconds] = parts;
    return (sign === "-" ? -1 : 1) * (Number(degrees) + minutes / 60 + seconds / 3600);
  }
  const value = /^[+-]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
  const isDecision = blank.role === "tick" || blank.role === "choice";
  return isDecision && !(Number.isInteger(value) && value >= 0 && value <= blank.limit) ? NaN : value;
}

function written(blank, value) {
  if (blank.unit !== "dms") return rounded(blank, value).toFixed(blank.decimals);
  const seconds = Number((Math.abs(value) * 3600).toFixed(blank.decimals));
  const minutes = Math.floor(seconds / 60);
  const parts = [Math.floor(minutes / 60), minutes % 60, (seconds % 60).toFixed(blank.decimals)];
  return (value < 0 ? "-" : "") + parts.join("-");
}

function readBlanks(columns) {
  return columns.label.map((label, rank) => {
    const blank = Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, column[rank]]));
    operationOf(blank); // refuses the pack before anything is marked
    const terms = blank.terms.map(readTerm);
    return { ...blank, rank, terms, operands: operands(terms) };
  });
}

class CheckPage {
  constructor(pack) {
    this.pack = pack;
    this.words = pack.words;
    this.storageKey = `sheetgen ${pack.hash}`;
    this.state = { page: 0, typed: {} };
    this.rows = [];
    try {
      this.state = JSON.parse(localStorage.getItem(this.storageKey)) ?? this.state;
    } catch {
      element("help").textContent = this.words.no_storage;
    }
  }

  store() {
    try {
      localStorage.setItem(this.storageKey, JSON.stringify(this.state));
    } catch {
      element("help").textContent = this.words.no_storage;
    }
  }

  typedBlanks() {
    return this.pack.blanks.filter((blank) => blank.label in this.state.typed);
  }

  entries() {
    const typedValue = (blank) => parse(blank, this.state.typed[blank.label]);
    const read = this.typedBlanks().map((blank) => [blank.label, typedValue(blank)]);
    return new Map(read.filter(([, value]) => !Number.isNaN(value)));
  }

  verification({ verdicts, rejected, wronglyDropped, misled, fromReadings, verified }) {
    const results = this.pack.blanks.filter((blank) => blank.role === "result").map((blank) => blank.label);
    const isJudged = (label) => fromReadings.has(label) || verdicts.get(label)?.state === "wrong";
    const wrong = results.filter((label) => isJudged(label) && !verified.includes(label));
    const sentence = (key, count) =>
      this.words[key].replace("{count}", count).replace("{results}", results.length);
    if (rejected.length) return sentence("rests_on_rejected");
    if (wrong.length) return sentence("results_wrong", wrong.length);
    if (wronglyDropped.length || misled.length) return sentence("other_points");
    if (verified.length === results.length) return sentence("verified");
    if (verified.length) return sentence("partly_verified", verified.length);
    return sentence(results.some((label) => verdicts.has(label)) ? "no_readings" : "no_results");
  }

  warnings({ mustStop, leftOut, misstated }) {
    const { words } = this;
    const { ticks, points } = this.pack.decisions;
    const named = leftOut.map((tick) => `${points[ticks.indexOf(tick)]} (${tick})`);
    return [
      mustStop && words.must_stop,
      leftOut.length && words.left_out.replace("{points}", () => named.join(", ")),
      misstated.length && words.other_ticks.replace("{cells}", misstated.join(", ")),
    ].filter(Boolean);
  }

  sumUp(examination) {
    const { words } = this;
    const verdicts = [...examination.verdicts];
    const having = (state) =>
      verdicts.filter(([, verdict]) => verdict.state === state).map(([label]) => label);
    const wrong = [...having("wrong"), ...examination.rejected, ...examination.wronglyDropped];
    const right = having("right").length;
    const settled = right + having("wrong").length + having("given").length + examination.leftEmpty.size;
    const unchecked = this.pack.blanks.length - settled;
    const parts = [
      `${words.right}: ${right}`,
      `${words.unchecked}: ${unchecked}`,
      `${words.wrong}: ${wrong.length} ${wrong.slice(0, MOST_NAMED).join(" ")}`,
    ];
    if (examination.controlsFailed.length) {
      parts.push(`${words.controls}: ${examination.controlsFailed.slice(0, MOST_NAMED).join(" ")}`);
    }
    if (examination.beyond.length) {
      parts.push(`${words.beyond}: ${examination.beyond.slice(0, MOST_NAMED).join(" ")}`);
    }
    element("summary").textContent = parts.join(" · ");
    element("summary").dataset.wrong = wrong.join(" ");
    element("summary").dataset.controls = examination.controlsFailed.join(" ");
    element("warnings").textContent = this.warnings(examination).join(" ");
    element("verification").textContent = this.verification(examination);
  }

  /** The class and the text of a blank's row. */
  remark(blank, examination) {
    const { words } = this;
    const verdict = examination.verdicts.get(blank.label);
    if (!verdict && blank.label in this.state.typed) {
      return { look: "unreadable", text: `✗ ${words.unreadable}` };
    }
    if (examination.leftEmpty.has(blank.label)) return { look: "skipped", text: words.left_empty };
    const failedControl = examination.controlsFailed.includes(blank.label) && {
      look: "beyond",
      text: `! ${words.control_failed}`,
    };
    if (!verdict) return failedControl || { look: "empty", text: "" };
    if (examination.rejected.includes(blank.label)) return { look: "wrong", text: `✗ ${words.rejected}` };
    if (examination.wronglyDropped.includes(blank.label)) {
      return { look: "wrong", text: `✗ ${words.dropped}` };
    }
    if (verdict.state === "wrong") {
      const expected = written(blank, verdict.expected).replace(".", this.pack.mark);
      return { look: "wrong", text: `✗ ${words.wrong}, ${words.expected} ${expected}` };
    }
    if (failedControl) return failedControl;
    if (examination.beyond.includes(blank.label)) return { look: "beyond", text: `! ${words.beyond}` };
    const texts = { right: "✓", unchecked: words.unchecked, given: "" };
    return { look: verdict.state, text: texts[verdict.state] };
  }

  mark() {
    const examination = examine(this.pack, this.entries());
    this.sumUp(examination);
    for (const { blank, row } of this.rows) {
      const { look, text } = this.remark(blank, examination);
      row.className = `blank ${look}`;
      row.querySelector("output").textContent = text;
    }
  }

  take(blank, text) {
    if (text.trim()) this.state.typed[blank.label] = text;
    else delete this.state.typed[blank.label];
    this.store();
    clearTimeout(this.pause);
    if (this.pack.blanks.length <= MOST_BLANKS_CHECKED_AT_ONCE) this.mark();
    else this.pause = setTimeout(() => this.mark(), PAUSE_MS);
  }

  makeRow(blank) {
    const row = make("div");
    const label = make("label", { htmlFor: blank.label });
    const about = blank.about ? `, ${blank.about}` : "";
    const unit = blank.unit ? ` (${blank.unit})` : "";
    label.append(make("b", { textContent: blank.label }), ` ${blank.name}${about}${unit}`);
    const input = make("input", {
      id: blank.label,
      value: this.state.typed[blank.label] ?? "",
      autocomplete: "off",
      inputMode: blank.unit === "dms" ? "text" : "decimal",
    });
    input.oninput = () => this.take(blank, input.value);
    input.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      const later = this.rows.slice(this.rows.findIndex((each) => each.row === row) + 1);
      later.find((each) => !each.row.classList.contains("skipped"))?.row.querySelector("input").focus();
    };
    // A phone's number pad often has no minus.
    const flipSign = () => {
      input.value = /^[-−]/.test(input.value) ? input.value.slice(1) : `-${input.value}`;
      input.focus();
      this.take(blank, input.value);
    };
    const signButton = make("button", { textContent: "±", tabIndex: -1, onclick: flipSign });
    row.append(label, signButton, input, make("output"));
    return { blank, row };
  }

  show(page) {
    const { pages, blanks } = this.pack;
    this.state.page = Math.min(Math.max(page, 0), pages.length - 1);
    element("page").value = this.state.page;
    this.rows = pages[this.state.page].blanks.map((rank) => this.makeRow(blanks[rank]));
    element("blanks").replaceChildren(...this.rows.map(({ row }) => row));
    this.store();
    this.mark();
  }

  save() {
    // What cannot be read is kept too, in quotes, so that the command names it.
    const quoted = (text) => `"${text.trim().replace(/"/g, '""').replace(/^[=@]/, "'$&")}"`;
    const lines = this.typedBlanks().map(({ label }) => `${label},${quoted(this.state.typed[label])}`);
    const text = ["cell,value", ...lines, `# pack ${this.pack.hash}`, ""].join("\n");
    const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
    make("a", { href, download: "filled.csv" }).click();
  }

  clear() {
    if (!confirm(this.words.confirm)) return;
    this.state.typed = {};
    this.show(0);
  }

  start() {
    element("page").append(...this.pack.pages.map(({ title }, rank) => new Option(title, rank)));
    element("page").onchange = () => this.show(Number(element("page").value));
    element("back").onclick = () => this.show(this.state.page - 1);
    element("next").onclick = () => this.show(this.state.page + 1);
    element("clear").onclick = () => this.clear();
    element("save").onclick = () => this.save();
    this.show(this.state.page);
    element("not-running").hidden = true;
    element("running").hidden = false;
  }
}

function startPage(pack) {
  try {
    new CheckPage({ ...pack, blanks: readBlanks(pack.columns) }).start();
  } catch (fault) {
    if (!(fault instanceof UnknownOperation)) throw fault;
    element("not-running").textContent = fault.message;
  }
}
