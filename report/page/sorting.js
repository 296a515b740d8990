// Tables that sort by a click on a heading.

const NATURAL_ORDER = new Intl.Collator("en", { numeric: true });

/** @param {unknown} value */
export function isBlank(value) {
    return value === null || value === undefined;
}

/**
 * Gives a heading its button. Blank cells come last in either order.
 * @template Datum
 * @param {string} table its selector
 * @param {D3} heading
 * @param {string} title
 * @param {(row: Datum) => unknown} valueOf
 * @param {(row: Datum) => number} rankOf among rows of equal value
 * @returns {() => void} what a click does
 */
export function sortOnClick(table, heading, title, valueOf, rankOf) {
    const sort = () => {
        const sign = heading.attr("aria-sort") === "ascending" ? -1 : 1;
        d3.selectAll(`${table} th`).attr("aria-sort", null);
        heading.attr("aria-sort", sign > 0 ? "ascending" : "descending");
        d3.selectAll(`${table} tbody tr`).sort((/** @type {Datum} */ first, /** @type {Datum} */ second) => {
            const [a, b] = [valueOf(first), valueOf(second)];
            const order = typeof a === "string" ? NATURAL_ORDER.compare(a, String(b)) : Number(a) - Number(b);
            const blanks = Number(isBlank(a)) - Number(isBlank(b));
            return (isBlank(a) || isBlank(b) ? blanks : sign * order) || rankOf(first) - rankOf(second);
        });
    };
    heading.append("button").text(title).on("click", sort);
    return sort;
}
