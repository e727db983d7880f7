# Turns a model's --help into its manual page, so that the two cannot disagree.
# Usage: MODEL --help | awk -v name=MODEL -f model.awk

function roff(text) {
    gsub(/\\/, "\\e", text)
    gsub(/--/, "\\-\\-", text)
    sub(/^ +/, "", text)
    return text ~ /^[.']/ ? "\\&" text : text
}

BEGIN {
    print ".TH " toupper(name) " 1 \"\" Ramify\n.SH NAME\n" name " \\-"
}

NR == 1 || /^$/ { next }

/^ [A-Z].*:$/ {
    if (!in_options++)
        print ".SH SYNOPSIS\n[\\fBmpirun \\-n\\fP \\fIN\\fP] \\fB" name "\\fP [\\fIOPTION\\fP...]\n.SH OPTIONS"
    print ".SS " roff(substr($0, 1, length($0) - 1))
    next
}

/^      --/ {
    print ".TP\n.B " roff($1)
    sub(/^ +[^ ]+ */, "")
}

/^Runs alone/ { print ".SH NOTES" }

/./ { print roff($0) }

END {
    print ".SH SEE ALSO\n.BR ramify (7)"
    exit !in_options
}
