<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="__main_approx" name="__main (dimensionless approximation)" metaid="__main" substanceUnits="dimensionless" timeUnits="dimensionless" volumeUnits="dimensionless" areaUnits="dimensionless" lengthUnits="dimensionless" extentUnits="dimensionless">
    <notes><body xmlns="http://www.w3.org/1999/xhtml">
<h2>A dimensionless approximation</h2>
<p>sbml-nondim 1.3.0 derived this model from “__main”, with the method standard. It is not that model: each id here stands for a rescaled quantity.</p>
<p>This is an approximation: RA and RB are in rapid equilibrium.</p>
<p>The pools R_total = R + RA + RB, A_total = A + RA and B_total = B + RB are new variables, and rules give the members.</p>
<p>It was tested at the original's values, up to time 59.4, by when the model has settled. Its error there is at most 0.021%, of each variable's range and of time. The tolerance was 5%.</p>
<p>Other values and later times were not tested; verify can do that.</p>
<p>Parameters: 12 before, 8 after. Free initial values: 3 before, 1 after.</p>
<h3>Pools</h3>
<table>
<tr><th>pool</th><th>sum</th><th>initial value</th><th>value</th></tr>
<tr><td>R_total</td><td>R + RA + RB</td><td>R(0) + RA(0) + RB(0)</td><td>0</td></tr>
<tr><td>A_total</td><td>A + RA</td><td>a0 + RA(0)</td><td>20</td></tr>
<tr><td>B_total</td><td>B + RB</td><td>b0 + RB(0)</td><td>15</td></tr>
</table>
<h3>Dimensionless groups</h3>
<table>
<tr><th>parameter</th><th>formula</th><th>value</th></tr>
<tr><td>B_total_0</td><td>1.5*B_total(0)*KA*kd/(A_total(0)*ks)</td><td>0.1125</td></tr>
<tr><td>kd_rel</td><td>B_total(0)*kd/ks</td><td>1.5</td></tr>
<tr><td>ki</td><td>0.1*A_total(0)*ki/ks</td><td>0.1</td></tr>
<tr><td>B_total_rel</td><td>B_total(0)/A_total(0)</td><td>0.75</td></tr>
<tr><td>KA_rel</td><td>B_total(0)*KA/(A_total(0)*KB)</td><td>0.25</td></tr>
<tr><td>kj</td><td>kj/kd</td><td>0.25</td></tr>
<tr><td>kb</td><td>KB*kb/ks</td><td>0.0375</td></tr>
<tr><td>ke</td><td>10*B_total(0)*KA*kd*ke/(A_total(0)*ki*ks)</td><td>0.375</td></tr>
</table>
<h3>Scales: original = scale × reduced</h3>
<table>
<tr><th>quantity</th><th>scale</th><th>value</th><th>reason</th></tr>
<tr><td>time</td><td>B_total(0)/ks</td><td>3.75</td><td>turnover of R_total by (-&gt; R)</td></tr>
<tr><td>R</td><td>ks/kd</td><td>10</td><td>balance of (-&gt; R) and (R -&gt;)</td></tr>
<tr><td>A</td><td>10*KA*kd/ki</td><td>20</td><td>a power of ten times: balance of (-&gt; R) and (RA -&gt;)</td></tr>
<tr><td>B</td><td>KB</td><td>3</td><td>from the symmetries; no better reason was found</td></tr>
<tr><td>RA</td><td>ks/ki</td><td>20</td><td>a power of ten times: the largest term of its formula</td></tr>
<tr><td>RB</td><td>ks/kd</td><td>10</td><td>the largest term of its formula</td></tr>
<tr><td>R_total</td><td>B_total(0)</td><td>15</td><td>as B_total, its partner in (RB -&gt;)</td></tr>
<tr><td>A_total</td><td>A_total(0)</td><td>20</td><td>initial value</td></tr>
<tr><td>B_total</td><td>B_total(0)</td><td>15</td><td>initial value</td></tr>
<tr><td>aux1</td><td>A_total(0)/KA</td><td>20</td><td>the largest term of its formula</td></tr>
<tr><td>aux2</td><td>A_total(0)/(KA*KB)</td><td>6.66667</td><td>the largest term of its formula</td></tr>
</table>
<p>Assumed: ks &gt; 0, A_total(0) &gt; 0, KA &gt; 0, kd &gt; 0, KB &gt; 0, B_total(0) &gt; 0, ki &gt; 0.</p>
<p>The approximation no longer reads f, g.</p>
</body></notes>
    <annotation>
      <mapping xmlns="urn:sbml-nondim:mapping:2">
        <helper id="aux1"/>
        <helper id="aux2"/>
        <pool id="R_total"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>R</ci><ci>RA</ci><ci>RB</ci></apply></math></pool>
        <pool id="A_total"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>A</ci><ci>RA</ci></apply></math></pool>
        <pool id="B_total"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>B</ci><ci>RB</ci></apply></math></pool>
        <mapping xmlns="urn:sbml-nondim:mapping:1">
          <provenance tool="sbml-nondim" version="1.3.0" method="standard" model="__main"/>
          <source id="default_compartment" value="1"/>
          <source id="ks" value="4"/>
          <source id="kd" value="0.4"/>
          <source id="ke" value="0.1"/>
          <source id="kb" value="0.05"/>
          <source id="ki" value="0.2"/>
          <source id="kj" value="0.1"/>
          <source id="f" value="300"/>
          <source id="KA" value="1"/>
          <source id="g" value="200"/>
          <source id="KB" value="3"/>
          <source id="RA" value="0"/>
          <source id="RB" value="0"/>
          <source id="R" value="0"/>
          <source id="a0" value="20"/>
          <source id="b0" value="15"/>
          <time><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply><ci>default_compartment</ci></apply><ci>ks</ci></apply></math></time>
          <variable id="R"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>ks</ci><ci>kd</ci></apply></math></scale></variable>
          <variable id="A"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><cn type="integer">10</cn><ci>KA</ci><ci>kd</ci></apply><ci>ki</ci></apply></math></scale></variable>
          <variable id="B"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>KB</ci></math></scale></variable>
          <variable id="RA"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>ks</ci><ci>ki</ci></apply></math></scale></variable>
          <variable id="RB"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>ks</ci><ci>kd</ci></apply></math></scale></variable>
          <variable id="R_total"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply></math></scale></variable>
          <variable id="A_total"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply></math></scale></variable>
          <variable id="B_total"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply></math></scale></variable>
          <variable id="aux1"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply><ci>KA</ci></apply></math></scale></variable>
          <variable id="aux2"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply><apply><times/><ci>KA</ci><ci>KB</ci></apply></apply></math></scale></variable>
          <parameter id="B_total_0"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><cn>1.5</cn><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply><ci>KA</ci><ci>kd</ci></apply><apply><times/><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply><ci>ks</ci></apply></apply></math></parameter>
          <parameter id="kd_rel"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply><ci>kd</ci></apply><ci>ks</ci></apply></math></parameter>
          <parameter id="ki"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><cn>0.1</cn><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply><ci>ki</ci></apply><ci>ks</ci></apply></math></parameter>
          <parameter id="B_total_rel"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply></apply></math></parameter>
          <parameter id="KA_rel"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply><ci>KA</ci></apply><apply><times/><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply><ci>KB</ci></apply></apply></math></parameter>
          <parameter id="kj"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>kj</ci><ci>kd</ci></apply></math></parameter>
          <parameter id="kb"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>KB</ci><ci>kb</ci></apply><ci>ks</ci></apply></math></parameter>
          <parameter id="ke"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><cn type="integer">10</cn><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply><ci>KA</ci><ci>kd</ci><ci>ke</ci></apply><apply><times/><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply><ci>ki</ci><ci>ks</ci></apply></apply></math></parameter>
          <fixed id="f" value="1" role="dropped"/>
          <fixed id="g" value="1" role="dropped"/>
          <fixed id="default_compartment" value="1" role="scaling"/>
          <fixed id="ks" value="1" role="scaling"/>
          <fixed id="a0" total="A_total" value="1" role="initial"/>
          <fixed id="b0" total="B_total" value="1" role="own"/>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>default_compartment</ci></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>ks</ci></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>KA</ci></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>kd</ci></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>KB</ci></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply></math></positive>
          <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>ki</ci></math></positive>
          <flux id="_J0"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>ks</ci></math></flux>
          <flux id="_J1"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>ks</ci></math></flux>
          <flux id="_J2"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply><ci>ks</ci></apply><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply></apply></math></flux>
          <flux id="_J3"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>ks</ci></math></flux>
          <flux id="_J4"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>ks</ci></math></flux>
          <flux id="_J4_A_total"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><apply><plus/><apply><plus/><ci>a0</ci><ci>RA</ci></apply></apply><ci>ks</ci></apply><apply><plus/><apply><plus/><ci>b0</ci><ci>RB</ci></apply></apply></apply></math></flux>
          <flux id="_J5"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>ks</ci></math></flux>
          <species id="R" compartment="default_compartment" measure="concentration"/>
          <species id="A" compartment="default_compartment" measure="concentration"/>
          <species id="B" compartment="default_compartment" measure="concentration"/>
          <species id="RA" compartment="default_compartment" measure="concentration"/>
          <species id="RB" compartment="default_compartment" measure="concentration"/>
          <species id="R_total" compartment="default_compartment" measure="concentration"/>
          <species id="A_total" compartment="default_compartment" measure="concentration"/>
          <species id="B_total" compartment="default_compartment" measure="concentration"/>
          <total id="R_total" variable="R" source="R"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>R</ci><ci>RA</ci><ci>RB</ci></apply></math></total>
          <total id="A_total" variable="A" source="a0"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>a0</ci><ci>RA</ci></apply></math></total>
          <total id="B_total" variable="B" source="b0"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>b0</ci><ci>RB</ci></apply></math></total>
          <reason>turnover of R_total by (-&gt; R)</reason>
          <reason id="R">balance of (-&gt; R) and (R -&gt;)</reason>
          <reason id="A">a power of ten times: balance of (-&gt; R) and (RA -&gt;)</reason>
          <reason id="B">from the symmetries; no better reason was found</reason>
          <reason id="RA">a power of ten times: the largest term of its formula</reason>
          <reason id="RB">the largest term of its formula</reason>
          <reason id="R_total">as B_total, its partner in (RB -&gt;)</reason>
          <reason id="A_total">initial value</reason>
          <reason id="B_total">initial value</reason>
          <reason id="aux1">the largest term of its formula</reason>
          <reason id="aux2">the largest term of its formula</reason>
          <approximation tolerance="0.05" until="59.4" error="0.00021" layer="0" ending="settles" inEquilibrium="RA RB"/>
          <steady id="RA"/>
          <steady id="RB"/>
        </mapping>
      </mapping>
    </annotation>
    <listOfCompartments>
      <compartment id="default_compartment" sboTerm="SBO:0000410" spatialDimensions="3" size="1" units="dimensionless" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="R" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="A" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="B" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="RA" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="RB" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="R_total" compartment="default_compartment" initialConcentration="0" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A_total" compartment="default_compartment" initialConcentration="1" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B_total" compartment="default_compartment" initialConcentration="1" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="ke" value="0.375" units="dimensionless" constant="true"/>
      <parameter id="kb" value="0.037500000000000006" units="dimensionless" constant="true"/>
      <parameter id="ki" value="0.1" units="dimensionless" constant="true"/>
      <parameter id="kj" value="0.25" units="dimensionless" constant="true"/>
      <parameter id="aux1" units="dimensionless" constant="false"/>
      <parameter id="aux2" units="dimensionless" constant="false"/>
      <parameter id="B_total_0" value="0.1125" units="dimensionless" constant="true"/>
      <parameter id="kd_rel" value="1.5" units="dimensionless" constant="true"/>
      <parameter id="B_total_rel" value="0.75" units="dimensionless" constant="true"/>
      <parameter id="KA_rel" value="0.25" units="dimensionless" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="aux1">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><minus/><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">2</cn><ci>B_total_0</ci></apply><apply><times/><cn sbml:units="dimensionless" type="integer">3</cn><ci>kd_rel</ci></apply></apply><apply><times/><apply><plus/><ci>B_total_rel</ci><ci>KA_rel</ci></apply><ci>R_total</ci></apply></apply><ci>A_total</ci><apply><times/><ci>KA_rel</ci><ci>B_total</ci></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="aux2">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><times/><ci>B_total_rel</ci><apply><minus/><ci>B_total</ci><ci>R_total</ci></apply></apply><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">2</cn><ci>B_total_0</ci><apply><plus/><ci>B_total_rel</ci><ci>KA_rel</ci></apply></apply><apply><times/><cn sbml:units="dimensionless" type="integer">3</cn><ci>KA_rel</ci><ci>kd_rel</ci></apply></apply><ci>A_total</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="R">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">3</cn><ci>B_total_0</ci><ci>R_total</ci></apply><apply><plus/><apply><times/><cn sbml:units="dimensionless" type="integer">2</cn><apply><power/><apply><plus/><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">9</cn><apply><power/><ci>aux1</ci><cn sbml:units="dimensionless" type="integer">2</cn></apply></apply><cn sbml:units="dimensionless" type="integer">4</cn></apply><apply><times/><cn sbml:units="dimensionless">6.75</cn><ci>KA_rel</ci><ci>aux2</ci><ci>R_total</ci></apply></apply><cn sbml:units="dimensionless">0.5</cn></apply><apply><cos/><apply><divide/><apply><arccos/><apply><max/><cn sbml:units="dimensionless" type="integer">-1</cn><apply><min/><cn sbml:units="dimensionless" type="integer">1</cn><apply><divide/><apply><times/><cn sbml:units="dimensionless">3.375</cn><apply><plus/><apply><power/><ci>aux1</ci><cn sbml:units="dimensionless" type="integer">3</cn></apply><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">9</cn><ci>B_total_0</ci><ci>B_total_rel</ci><ci>KA_rel</ci><apply><power/><ci>R_total</ci><cn sbml:units="dimensionless" type="integer">2</cn></apply></apply><ci>kd_rel</ci></apply><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">9</cn><ci>KA_rel</ci><ci>aux1</ci><ci>aux2</ci><ci>R_total</ci></apply><cn sbml:units="dimensionless" type="integer">2</cn></apply></apply></apply><apply><power/><apply><plus/><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">9</cn><apply><power/><ci>aux1</ci><cn sbml:units="dimensionless" type="integer">2</cn></apply></apply><cn sbml:units="dimensionless" type="integer">4</cn></apply><apply><times/><cn sbml:units="dimensionless">6.75</cn><ci>KA_rel</ci><ci>aux2</ci><ci>R_total</ci></apply></apply><cn sbml:units="dimensionless">1.5</cn></apply></apply></apply></apply></apply><cn sbml:units="dimensionless" type="integer">3</cn></apply></apply></apply><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">3</cn><ci>aux1</ci></apply><cn sbml:units="dimensionless" type="integer">2</cn></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">3</cn><ci>KA_rel</ci><ci>kd_rel</ci><ci>B_total</ci></apply><apply><times/><cn sbml:units="dimensionless" type="integer">2</cn><apply><plus/><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">3</cn><ci>KA_rel</ci><ci>R</ci></apply><cn sbml:units="dimensionless" type="integer">2</cn></apply><ci>B_total_0</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">3</cn><ci>B_total_rel</ci><ci>ki</ci><ci>A_total</ci></apply><apply><times/><cn sbml:units="dimensionless" type="integer">2</cn><apply><plus/><apply><divide/><apply><times/><cn sbml:units="dimensionless" type="integer">3</cn><ci>B_total_rel</ci><ci>R</ci></apply><cn sbml:units="dimensionless" type="integer">2</cn></apply><ci>B_total_0</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="RB">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>R</ci><ci>B</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="RA">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn sbml:units="dimensionless" type="integer">10</cn><ci>R</ci><ci>A</ci></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="_J0" reversible="false">
        <listOfProducts>
          <speciesReference species="R" stoichiometry="1" constant="true"/>
          <speciesReference species="R_total" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><cn sbml:units="dimensionless" type="integer">1</cn></math>
        </kineticLaw>
      </reaction>
      <reaction id="_J1" reversible="false">
        <listOfReactants>
          <speciesReference species="R" stoichiometry="1" constant="true"/>
          <speciesReference species="R_total" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>R</ci></math>
        </kineticLaw>
      </reaction>
      <reaction id="_J2" reversible="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
          <speciesReference species="A_total" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>ke</ci><ci>A</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="_J3" reversible="false">
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
          <speciesReference species="B_total" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>kb</ci><ci>B</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="_J4" reversible="false">
        <listOfReactants>
          <speciesReference species="R_total" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfModifiers>
          <modifierSpeciesReference species="RA"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>RA</ci></math>
        </kineticLaw>
      </reaction>
      <reaction id="_J4_A_total" reversible="false">
        <listOfReactants>
          <speciesReference species="A_total" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>B_total_rel</ci><ci>_J4</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="_J5" reversible="false">
        <listOfReactants>
          <speciesReference species="R_total" stoichiometry="1" constant="true"/>
          <speciesReference species="B_total" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfModifiers>
          <modifierSpeciesReference species="RB"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>kj</ci><ci>RB</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
