# Embeds the page's sources in the program.
