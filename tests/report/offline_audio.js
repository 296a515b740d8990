// Run in the page before Play is pressed: its sound then goes into a buffer, and not to a device.

const RATE_HZ = 48000;
const offline = new OfflineAudioContext(2, 3 * RATE_HZ, RATE_HZ);
let contexts = 0;

Object.assign(window, {
    AudioContext: function () {
        contexts++;
        return offline;
    },
    audioContexts: () => contexts,

    /** @param {string} [selector] of something to click after one second */
    async renderAudio(selector) {
        if (selector) {
            offline.suspend(1).then(async () => {
                d3.select(selector).node().click();
                await new Promise(resume => setTimeout(resume));
                return offline.resume();
            });
        }
        const buffer = await offline.startRendering();
        return [0, 1].map(channel => Array.from(buffer.getChannelData(channel)));
    },
});
