# Bash completion for esdg-mesh, esdg-solve and esdg-post. Commands and options come from the program's own --help;
# anything else completes as a file name.
_esdg() {
    local program=${1/#\~/$HOME} word=$2 commands command=() choices
    commands=$("$program" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z][a-z-]*\).*/\1/p')
    if [[ $word == -* ]]; then
        [[ $commands ]] && ((COMP_CWORD > 1)) && command=("${COMP_WORDS[1]}")
        choices=$("$program" "${command[@]}" --help 2>/dev/null | sed -n 's/^ \+\(-., \)\?\(--[a-z][a-z-]*\).*/\2/p')
    elif ((COMP_CWORD == 1)); then
        choices=$commands
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _esdg esdg-mesh esdg-solve esdg-post
