# The files that an archive and a Debian package have in common. Source it from the root of the repository.

# install_files BINARY PREFIX
install_files() {
    local share=$2/share meguri=$2/bin/meguri
    local doc=$share/doc/meguri
    install -D --strip "$1" "$meguri"
    install -D -m 644 -t "$doc" README.md LICENSE-MIT LICENSE-APACHE
    install -D -m 644 -t "$doc/docs" docs/*.*
    install -D -m 644 -t "$doc/examples" examples/*.{tsp,csv,toml} deploy/slurm/*
    scripts/licences --notices meguri >"$doc/LICENSE-THIRD-PARTY"

    mkdir -p "$share"/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d}
    "$meguri" completions bash >"$share/bash-completion/completions/meguri"
    "$meguri" completions zsh >"$share/zsh/site-functions/_meguri"
    "$meguri" completions fish >"$share/fish/vendor_completions.d/meguri.fish"
    "$meguri" man-pages "$share/man/man1"
    gzip --best --no-name "$share"/man/man1/*.1
}
