<?xml version="1.0" encoding="UTF-8"?>
<!--
  MARC21 bibliographic records to UNIMARC: description, names, subjects and links.

      xsltproc marc21-bibliographic-to-unimarc.xsl books.xml

  Coded data for special materials, holdings and local fields are left out.
  Personal names keep their order (subjects, the main entry, added entries): Imena relies on it
  to find the MARC21 field that a UNIMARC one came from.
-->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:m="http://www.loc.gov/MARC21/slim" xmlns="http://www.loc.gov/MARC21/slim" exclude-result-prefixes="m">
  <xsl:import href="bibliographic/subfields.xsl"/>
  <xsl:import href="bibliographic/names.xsl"/>
  <xsl:output method="xml" encoding="UTF-8" indent="yes"/>

  <xsl:template match="/">
    <xsl:apply-templates select="m:collection | m:record"/>
  </xsl:template>

  <xsl:template match="m:collection">
    <collection><xsl:apply-templates select="m:record"/></collection>
  </xsl:template>

  <xsl:template match="m:record">
    <xsl:variable name="f" select="m:datafield"/>
    <record>
      <xsl:call-template name="leader"/>
      <xsl:for-each select="m:controlfield[@tag='001' or @tag='005']">
        <controlfield tag="{@tag}"><xsl:value-of select="."/></controlfield>
      </xsl:for-each>
      <xsl:apply-templates select="$f[@tag='020']"/>
      <xsl:apply-templates select="$f[@tag='022']"/>
      <xsl:apply-templates select="$f[@tag='035']"/>
      <xsl:call-template name="general-data"/>
      <xsl:call-template name="languages"/>
      <xsl:apply-templates select="$f[@tag='245']"/>
      <xsl:apply-templates select="$f[@tag='250']"/>
      <xsl:apply-templates select="$f[@tag='362']"/>
      <xsl:apply-templates select="$f[@tag='260' or (@tag='264' and @ind2='1')]"/>
      <xsl:apply-templates select="$f[@tag='264' and @ind2='4']"/>
      <xsl:apply-templates select="$f[@tag='300']"/>
      <xsl:apply-templates select="$f[@tag='440' or @tag='490']"/>
      <xsl:apply-templates select="$f[@tag='500' or @tag='546']"/>
      <xsl:apply-templates select="$f[@tag='504']"/>
      <xsl:apply-templates select="$f[@tag='510']"/>
      <xsl:apply-templates select="$f[@tag='505']"/>
      <xsl:apply-templates select="$f[@tag='502']"/>
      <xsl:apply-templates select="$f[@tag='520']"/>
      <xsl:apply-templates select="$f[@tag='765']"/>
      <xsl:apply-templates select="$f[@tag='773']"/>
      <xsl:apply-templates select="$f[@tag='774']"/>
      <xsl:apply-templates select="$f[@tag='130' or @tag='240']"/>
      <xsl:apply-templates select="$f[@tag='246' or (@tag='880' and starts-with(m:subfield[@code='6'], '245'))]"/>
      <xsl:apply-templates select="$f[@tag='600' and @ind1!='3']" mode="person"/>
      <xsl:apply-templates select="$f[@tag='610' or @tag='611']" mode="body"/>
      <xsl:apply-templates select="$f[@tag='600' and @ind1='3']" mode="family"/>
      <xsl:apply-templates select="$f[@tag='650']"/>
      <xsl:apply-templates select="$f[@tag='651']"/>
      <xsl:apply-templates select="$f[@tag='653']"/>
      <xsl:apply-templates select="$f[@tag='080']"/>
      <xsl:apply-templates select="$f[@tag='082']"/>
      <xsl:apply-templates select="$f[@tag='084']"/>
      <xsl:apply-templates select="$f[@tag='100' and @ind1!='3']" mode="person"/>
      <xsl:apply-templates select="$f[@tag='700' and @ind1!='3']" mode="person"/>
      <xsl:apply-templates select="$f[@tag='110' or @tag='111' or @tag='710' or @tag='711']" mode="body"/>
      <xsl:apply-templates select="$f[(@tag='100' or @tag='700') and @ind1='3']" mode="family"/>
      <xsl:apply-templates mode="person" select="$f[@tag='880' and @ind1!='3']
          [m:subfield[@code='6'][starts-with(., '100') or starts-with(., '600') or starts-with(., '700')]]"/>
      <xsl:apply-templates select="$f[@tag='040']/m:subfield[@code='a' or @code='c' or @code='d']" mode="agency"/>
      <xsl:apply-templates select="$f[@tag='856']"/>
    </record>
  </xsl:template>

  <xsl:template name="leader">
    <xsl:variable name="old" select="concat(m:leader, '                        ')"/>
    <leader>
      <xsl:text>00000</xsl:text>
      <xsl:value-of select="translate(substring($old, 6, 1), 'a', 'c')"/>
      <!-- manuscript text, computer file, kit, mixed material -->
      <xsl:value-of select="translate(substring($old, 7, 1), 'tmop', 'blmm')"/>
      <!-- part of a serial, subunit of a collection -->
      <xsl:value-of select="translate(substring($old, 8, 1), 'bd', 'aa')"/>
      <!-- a set, or one of its parts -->
      <xsl:value-of select="translate(substring($old, 20, 1), 'abc', '122')"/>
      <xsl:text> 2200000   450 </xsl:text>
    </leader>
  </xsl:template>

  <xsl:template name="general-data">
    <xsl:variable name="fixed" select="concat(m:controlfield[@tag='008'], '                                        ')"/>
    <xsl:variable name="language" select="normalize-space(m:datafield[@tag='040']/m:subfield[@code='b'])"/>
    <datafield tag="100" ind1=" " ind2=" ">
      <subfield code="a">
        <xsl:choose>
          <xsl:when test="substring($fixed, 1, 2) &lt; 60">20</xsl:when>
          <xsl:when test="substring($fixed, 1, 2) &gt;= 60">19</xsl:when>
          <xsl:otherwise><xsl:text>  </xsl:text></xsl:otherwise>
        </xsl:choose>
        <xsl:value-of select="substring($fixed, 1, 6)"/>
        <xsl:value-of select="translate(substring($fixed, 7, 1), 'cdusrqmtpenikb ', 'abcdefghijuggu|')"/>
        <xsl:value-of select="translate(substring($fixed, 8, 8), 'u|', '  ')"/>
        <xsl:text>|||||</xsl:text>
        <xsl:choose>
          <xsl:when test="string-length($language) = 3"><xsl:value-of select="$language"/></xsl:when>
          <xsl:otherwise>und</xsl:otherwise>
        </xsl:choose>
        <xsl:text>|50      ||</xsl:text>
      </subfield>
    </datafield>
  </xsl:template>

  <xsl:template name="languages">
    <xsl:variable name="listed" select="m:datafield[@tag='041']"/>
    <xsl:variable name="coded" select="translate(substring(m:controlfield[@tag='008'], 36, 3), ' |', '')"/>
    <xsl:choose>
      <xsl:when test="$listed/m:subfield[@code='a']">
        <datafield tag="101" ind1="{number($listed/@ind1 = '1')}" ind2=" ">
          <xsl:for-each select="$listed/m:subfield[@code='a' or @code='b' or @code='h']">
            <subfield code="{translate(@code, 'bh', 'dc')}"><xsl:value-of select="substring(., 1, 3)"/></subfield>
          </xsl:for-each>
        </datafield>
      </xsl:when>
      <xsl:when test="string-length($coded) = 3">
        <datafield tag="101" ind1="0" ind2=" "><subfield code="a"><xsl:value-of select="$coded"/></subfield></datafield>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <!-- Older records put the qualifier after the number: "5170123450 (т. 1)". -->
  <xsl:template match="m:datafield[@tag='020']">
    <xsl:variable name="number" select="m:subfield[@code='a']"/>
    <xsl:variable name="qualifier" select="concat(substring-after($number, '('), ' ', m:subfield[@code='q'])"/>
    <xsl:if test="m:subfield[@code='a' or @code='z']">
      <datafield tag="010" ind1=" " ind2=" ">
        <xsl:call-template name="subfield">
          <xsl:with-param name="code">a</xsl:with-param>
          <xsl:with-param name="text" select="substring-before(concat($number, '('), '(')"/>
        </xsl:call-template>
        <xsl:call-template name="subfield">
          <xsl:with-param name="code">b</xsl:with-param>
          <xsl:with-param name="text" select="translate($qualifier, '()', '')"/>
        </xsl:call-template>
        <xsl:call-template name="subfields">
          <xsl:with-param name="from">cz</xsl:with-param>
          <xsl:with-param name="to">dz</xsl:with-param>
        </xsl:call-template>
      </datafield>
    </xsl:if>
  </xsl:template>

  <xsl:template match="m:datafield[@tag='245']">
    <datafield tag="200" ind1="1" ind2=" ">
      <xsl:for-each select="m:subfield[contains('abchnp', @code)]">
        <xsl:variable name="before" select="normalize-space(preceding-sibling::m:subfield[1])"/>
        <xsl:call-template name="subfield">
          <xsl:with-param name="code">
            <xsl:choose>
              <!-- Only the punctuation tells a parallel title from a subtitle. -->
              <xsl:when test="@code='b' and substring($before, string-length($before)) = '='">d</xsl:when>
              <xsl:otherwise><xsl:value-of select="translate(@code, 'bchnp', 'efbhi')"/></xsl:otherwise>
            </xsl:choose>
          </xsl:with-param>
        </xsl:call-template>
      </xsl:for-each>
    </datafield>
  </xsl:template>

  <xsl:template match="m:datafield[@tag='264' and @ind2='4']">
    <xsl:call-template name="field">
      <xsl:with-param name="tag">214</xsl:with-param>
      <xsl:with-param name="ind2">4</xsl:with-param>
      <xsl:with-param name="from">c</xsl:with-param>
      <xsl:with-param name="to">d</xsl:with-param>
    </xsl:call-template>
  </xsl:template>

  <xsl:template match="m:subfield" mode="agency">
    <datafield tag="801" ind1=" " ind2="{translate(@code, 'acd', '012')}">
      <subfield code="b"><xsl:value-of select="."/></subfield>
    </datafield>
  </xsl:template>

  <!-- Fields that only change their tag and codes: MARC21 tag, UNIMARC tag, indicators (# is a
       blank), MARC21 subfields, and the UNIMARC subfields that they become. -->
  <xsl:variable name="fields" select="normalize-space('
    ;022 011 ## ayz azy
    ;035 035 ## az az
    ;080 675 ## a2 av
    ;082 676 ## a2 av
    ;084 686 ## a2 a2
    ;130 500 11 anplf ahimk
    ;240 500 10 anplf ahimk
    ;246 517 1# abnp aehi
    ;250 205 ## ab af
    ;260 210 ## abcefg acdegh
    ;264 210 ## abc acd
    ;300 215 ## abce acde
    ;362 207 #0 a a
    ;440 225 2# anpvx ahivx
    ;490 225 1# avx avx
    ;500 300 ## a a
    ;502 328 ## a a
    ;504 320 ## a a
    ;505 327 1# at aa
    ;510 321 1# ac ac
    ;520 330 ## a a
    ;546 300 ## a a
    ;650 606 ## avxyz2 ajxzy2
    ;651 607 ## avxyz2 ajxzy2
    ;653 610 0# a a
    ;765 454 #1 abdtwz aedt0y
    ;773 461 #1 abdgtwxz aedvt0xy
    ;774 464 #1 abdghtwz aedvpt0y
    ;856 856 4# uyz u2z
    ;880 517 1# abnp aehi
    ;')"/>

  <xsl:template match="m:datafield">
    <xsl:variable name="row" select="substring-before(substring-after($fields, concat(';', @tag, ' ')), ' ;')"/>
    <xsl:variable name="codes" select="substring($row, 8)"/>
    <xsl:call-template name="field">
      <xsl:with-param name="tag" select="substring($row, 1, 3)"/>
      <xsl:with-param name="ind1" select="translate(substring($row, 5, 1), '#', ' ')"/>
      <xsl:with-param name="ind2" select="translate(substring($row, 6, 1), '#', ' ')"/>
      <xsl:with-param name="from" select="substring-before($codes, ' ')"/>
      <xsl:with-param name="to" select="substring-after($codes, ' ')"/>
    </xsl:call-template>
  </xsl:template>
</xsl:stylesheet>
