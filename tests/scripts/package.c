/* Each way of installing gives a driver that draws as the build does, with nothing from the checkout. */
#include "tests/support/shell.h"

TestSuite(package, .init = scratch_enter, .fini = scratch_leave);

#define EXAMPLE "\"$BUILD/examples/virtual_texture/virtual_texture\" --count 2 --width 64"

/* The tree is moved first. The dynamic linker lists what was loaded in loaded.*. */
static void check_tree(const char *prefix)
{
    expect_status(shell("rm -rf 'moved tree' frames loaded.* && mv %s 'moved tree'", prefix), 0);
    expect_status(shell("test -d expected || \"$LACUNA\" run --frames expected " EXAMPLE), 0);
    expect_status(
        shell("LD_DEBUG=libs LD_DEBUG_OUTPUT=loaded 'moved tree/bin/lacuna' run --cache off --frames frames " EXAMPLE
              " && test -s frames/frame-000002.png && diff -r expected frames"),
        0);
    expect_status(shell("sed -n 's/.*calling init: //p' loaded.* >libraries"), 0);
    expect_output(shell("grep 'moved tree' libraries"), "liblacuna_llvm.so");
    expect_status(shell("grep -F \"$SOURCE\" libraries"), 1);
    expect_status(shell("cd 'moved tree/share' && ls man/man1/lacuna.1* bash-completion/completions/lacuna.bash"), 0);
}

static void check_deb(void)
{
    const struct shell_result *depends = shell("dpkg-deb --field lacuna_" LC_VERSION "_*.deb Depends");
    expect_output(depends, "libvulkan1");
    expect_output(depends, "libjson-c");
    cr_expect_null(strstr(depends->output, "llvm"));
    expect_status(shell("lintian --fail-on error,warning lacuna_*.deb"), 0);
    expect_status(shell("dpkg-deb --raw-extract lacuna_*.deb deb && cd deb && md5sum --check --quiet DEBIAN/md5sums"),
                  0);
    expect_status(shell("ls deb/usr/share/vulkan/icd.d/lacuna_icd.json deb/usr/share/doc/lacuna/notices/llvm-*"), 0);
    check_tree("deb/usr");
}

static void check_archive(void)
{
    expect_status(shell("mkdir archive && tar --extract --file lacuna-" LC_VERSION "-*.tar.xz --directory archive"), 0);
    expect_status(shell("cd archive/*/share/doc/lacuna/notices && ls llvm-* libpng* common-licenses/Apache-2.0"), 0);
    check_tree("archive/*");
    const struct shell_result *others =
        shell("cd 'moved tree' && ldd bin/* $(find lib* -name '*.so*') | grep '=>' | grep -v 'moved tree' | "
              "grep -vE 'lib(c|m|gcc_s|stdc\\+\\+)\\.so'");
    cr_expect_str_eq(others->output, "", "the archive needs these from the machine:\n%s", others->output);
}

Test(package, deb_and_archive_work_on_their_own)
{
    expect_status(
        shell("XZ_OPT=-0 DPKG_DEB_COMPRESSOR_TYPE=gzip DPKG_DEB_COMPRESSOR_LEVEL=1 \"$SOURCE/scripts/package\" ."), 0);
    check_deb();
    check_archive();
}

Test(package, meson_install_works_anywhere)
{
    expect_status(shell("meson install -C \"$BUILD\" --no-rebuild --destdir \"$PWD/root\""), 0);
    check_tree("\"$(find root -path '*/bin/lacuna' | sed 's|/bin/lacuna$||')\"");
}
