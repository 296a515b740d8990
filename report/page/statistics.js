// What counts of right answers can show.

/** The normal deviate for 95%. */
const Z_95 = 1.96;

/**
 * The chance of `first` or more, where the chances of 0, 1, 2… are in proportion to exp(logWeights).
 * @param {number[]} logWeights
 * @param {number} first
 */
function upperTail(logWeights, first) {
    const most = d3.max(logWeights);
    const weights = logWeights.map(weight => Math.exp(weight - most));
    return d3.sum(weights.slice(first)) / d3.sum(weights);
}

/**
 * The logarithms of the binomial coefficients, from 0 of `count` to all.
 * @param {number} count
 */
function logChoices(count) {
    const logs = [0];
    for (let k = 1; k <= count; k++)
        logs.push(logs[k - 1] + Math.log((count - k + 1) / k));
    return logs;
}

/**
 * The chance that a guesser has this many right, or more.
 * @param {Score} score
 */
export function chanceOfGuessing({ right, count }) {
    return upperTail(logChoices(count), right);
}

/**
 * The chance of such a lead or a greater one between equals: Fisher's exact test, one-sided.
 * @param {Score} leader
 * @param {Score} other
 */
export function chanceOfLead(leader, other) {
    const others = logChoices(other.count);
    const logWeights = logChoices(leader.count).map((log, right) => {
        const rest = leader.right + other.right - right;
        return rest in others ? log + others[rest] : -Infinity;
    });
    return upperTail(logWeights, leader.right);
}

/**
 * Wilson's interval for the true share of right answers, at 95%.
 * @param {Score} score
 */
export function shareInterval({ right, count }) {
    const half = Z_95 * Math.sqrt(right * (count - right) / count + Z_95 ** 2 / 4);
    return [-half, half].map(offset => (right + Z_95 ** 2 / 2 + offset) / (count + Z_95 ** 2));
}
